/* Doubles as text that reads back to the same double, in any locale. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <stddef.h>

/* The room that number_format() needs. It may scribble past the text that it writes. */
enum { NUMBER_ROOM = 48 };

/* Writes the shortest such text, terminated, and returns its length. What is not finite is "nan",
 * "inf" or "-inf". */
size_t number_format(char *text, double value);

typedef struct {
    char text[NUMBER_ROOM];
} NumberText;

/* For use as an argument: printf("%s", number_text(x).text). */
NumberText number_text(double value);

#endif
