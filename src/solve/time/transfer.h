/* Putting a state on a mesh: to the scheme's order, and with its content, the integral of
 * capacity u, unchanged. */
#ifndef SOLVE_TIME_TRANSFER_H
#define SOLVE_TIME_TRANSFER_H

#include "solve/system/system.h"

/* Sets the u of `to` from that of `from`, at time t. */
Status transfer_state(System *from, System *to, double t, Error *error);

/* Samples `initial`. If `exact_content`, each block gets its true integral too, so that the mean
 * does not depend on the mesh. */
Status transfer_initial(System *system, bool exact_content, Error *error);

#endif
