#include "mimetic/cell_rule.h"

#include "base/vector.h"

/* The 16-point Gauss rule on [0, 1], with its places rounded to multiples of 2^-20 so that in a
 * block they are exact doubles, and the weights that are then exact to degree 15. It is symmetric.
 */
static const double places[CELL_RULE / 2] = {5557,   29059,  70448,  128239,
                                             200343, 284155, 376647, 474474};
static const double weights[CELL_RULE / 2] = {
    0.013576412975024762, 0.03112685784167049, 0.047579027431192786, 0.062315073513155496,
    0.07479687592415009,  0.0845789546207193,  0.09130160967911012,  0.09472518801497695};

static size_t mirrored(size_t i) {
    return CELL_RULE - 1 - i;
}

/* Adds `weight` times each sample's Lagrange polynomial at x to a cell, in barycentric form. */
static void add_point(CellRule *rule, size_t cell, double x, double weight) {
    double terms[CELL_RULE], sum = 0;
    for (size_t i = 0; i < CELL_RULE; i++)
        terms[i] = rule->barycentric[i] / (x - rule->places[i]);
    for (size_t i = 0; i < CELL_RULE; i++)
        sum += terms[i];
    for (size_t i = 0; i < CELL_RULE; i++)
        rule->weights[i][cell] += terms[i] * (weight / sum);
}

void cell_rule_derive(CellRule *rule) {
    *rule = (CellRule){0};
    for (size_t i = 0; i < CELL_RULE / 2; i++) {
        rule->places[i] = CELL_RULE * places[i] * 0x1p-20;
        rule->places[mirrored(i)] = CELL_RULE - rule->places[i];
    }
    for (size_t i = 0; i < CELL_RULE; i++) {
        double product = 1;
        for (size_t j = 0; j < CELL_RULE; j++)
            product *= i == j ? 1 : rule->places[i] - rule->places[j];
        rule->barycentric[i] = 1 / product;
    }
    for (size_t cell = 0; cell < CELL_RULE / 2; cell++) {
        for (size_t g = 0; g < CELL_RULE; g++)
            add_point(rule, cell, (double)cell + rule->places[g] / CELL_RULE,
                      weights[g < CELL_RULE / 2 ? g : mirrored(g)]);
        for (size_t i = 0; i < CELL_RULE; i++)
            rule->weights[mirrored(i)][mirrored(cell)] = rule->weights[i][cell];
    }
}

WIDE_VECTORS void cell_rule_apply(const CellRule *rule, const double *samples, double width,
                                  double *integrals) {
    double sums[CELL_RULE] = {0};
#pragma GCC unroll 1
    for (size_t i = 0; i < CELL_RULE; i++)
#pragma GCC unroll 4
        for (size_t cell = 0; cell < CELL_RULE; cell++)
            sums[cell] += rule->weights[i][cell] * samples[i];
    for (size_t cell = 0; cell < CELL_RULE; cell++)
        integrals[cell] = width * sums[cell];
}

void cell_rule_shift(const CellRule *rule, const double *shifts, double width, double *samples) {
    double changes[CELL_RULE];
    for (size_t i = 0; i < CELL_RULE; i++) {
        double slope = 0;
        for (size_t j = 0; j < CELL_RULE; j++)
            if (j != i)
                slope += rule->barycentric[j] * (samples[j] - samples[i]) /
                         (rule->places[i] - rule->places[j]);
        changes[i] = slope / rule->barycentric[i] * (shifts[i] / width);
    }
    vector_add(samples, 1, changes, CELL_RULE);
}
