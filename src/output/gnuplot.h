/* Figures to files, through gnuplot. */
#ifndef OUTPUT_GNUPLOT_H
#define OUTPUT_GNUPLOT_H

#include "output/figure.h"
#include "output/folder.h"

/* Stages NAME.gp and NAME.svg for each figure that has points. If gnuplot is missing or fails, it
 * warns on standard error and stages the scripts alone: the results matter more. */
Status gnuplot_draw(const Figure *figures, size_t count, OutputFolder *folder, Error *error);

#endif
