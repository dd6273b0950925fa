/* The integrals over 16 equal cells from 16 samples, by the polynomial through them. The samples
 * lie at Gauss points, so that the polynomial is close and the sum of the integrals closer still.
 */
#ifndef MIMETIC_CELL_RULE_H
#define MIMETIC_CELL_RULE_H

enum { CELL_RULE = 16 };

typedef struct {
    double places[CELL_RULE];             /* in cell widths from the left */
    double weights[CELL_RULE][CELL_RULE]; /* [sample][cell], for cells of width 1 */
    double barycentric[CELL_RULE];
} CellRule;

void cell_rule_derive(CellRule *rule);
void cell_rule_apply(const CellRule *rule, const double *samples, double width, double *integrals);

/* Moves each sample along the polynomial by a tiny distance. */
void cell_rule_shift(const CellRule *rule, const double *shifts, double width, double *samples);

#endif
