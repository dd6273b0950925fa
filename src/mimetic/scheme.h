/* The table of schemes. */
#ifndef MIMETIC_SCHEME_H
#define MIMETIC_SCHEME_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    SCHEME_MIMETIC,
    SCHEME_CASTILLO_GRONE,
    SCHEME_TAYLOR,
    SCHEME_SUPPORT_OPERATOR,
    SCHEME_GHOST_POINT,
    SCHEME_COUNT,
} Scheme;

const char *scheme_name(Scheme scheme);

/* A scheme has every even order from 2 to this one. */
int scheme_highest_order(Scheme scheme);

/* The fewest cells that a block needs. */
size_t scheme_fewest_cells(int order);

#endif
