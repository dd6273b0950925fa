/* A figure of curves, and its gnuplot script. */
#ifndef OUTPUT_FIGURE_H
#define OUTPUT_FIGURE_H

#include <stdio.h>

#include "output/curve.h"

enum { FIGURE_CURVES = 64, FIGURE_COLOURS = 8 };

/* Starts zeroed. Texts are borrowed, and are drawn as they are, whatever they hold. */
typedef struct {
    const char *name; /* of its files, without the extension */
    const char *title, *x_label, *y_label;
    bool log_x, log_y;
    const char *const *categories; /* the names of x = 0, 1, ... in place of numbers */
    size_t category_count;
    Curve *curves;
    size_t curve_count;
} Figure;

/* A new curve with room for `expected` points. NULL if the figure is full or the arena failed. */
Curve *figure_add(Figure *figure, Arena *arena, CurveStyle style, int colour, size_t expected);

/* Whether any point can be drawn on its axes. */
bool figure_has_points(const Figure *figure);

/* A script that holds its own data and writes NAME.svg. */
void figure_write_script(const Figure *figure, FILE *stream);

#endif
