/* Cutting the domain at layer edges, point sources and the switches of formulas. */
#ifndef SOLVE_PIECES_H
#define SOLVE_PIECES_H

#include "solve/model.h"

/* Sets the model's pieces and junctions. */
Status pieces_find(Model *model, Error *error);

#endif
