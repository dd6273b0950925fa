/* "Did you mean" for misspelt names. */
#ifndef BASE_SUGGEST_H
#define BASE_SUGGEST_H

#include <stddef.h>

/* The candidate nearest to `word` by edit distance, ignoring case; NULL if none is close. */
const char *suggest_nearest(const char *word, const char *const *candidates, size_t count);

#endif
