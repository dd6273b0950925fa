/* Integrals of formulas over cells, by adaptive Gauss quadrature. */
#ifndef SOLVE_SYSTEM_AVERAGES_H
#define SOLVE_SYSTEM_AVERAGES_H

#include "solve/system/system.h"

/* In the blocks that need it, replaces the source by D applied to its integral, which makes the
 * flux exact at the nodes. */
void averages_of_source(const System *system, double *values);

/* The integral of x^m times root 0 of `program`, times root 0 of `weight` unless that is NULL. */
double averages_integral(const System *system, const Block *block, Program *program,
                         Program *weight, double t);

#endif
