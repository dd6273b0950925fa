/* The operators and the system, as Matrix Market files. */
#ifndef OUTPUT_MATRIX_MARKET_H
#define OUTPUT_MATRIX_MARKET_H

#include "output/folder.h"
#include "solve/matrices.h"

/* Stages the matrices in coordinate form, and the right side, solution and mesh as columns. */
Status matrix_market_write(OutputFolder *folder, const SparseMatrix matrices[MATRIX_COUNT],
                           const Solution *solution, Error *error);

#endif
