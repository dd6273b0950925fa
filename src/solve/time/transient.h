/* Transient problems. */
#ifndef SOLVE_TIME_TRANSIENT_H
#define SOLVE_TIME_TRANSIENT_H

#include "solve/system/table_watch.h"

/* Hands each snapshot to the listener, and the last one to `solution`. */
Status transient_solve(const Model *model, const Listener *listener, TableWatch *watch,
                       Solution *solution, Error *error);

#endif
