/* Ctrl-C and other requests to end: they leave no half-written file behind. */
#ifndef OUTPUT_INTERRUPT_H
#define OUTPUT_INTERRUPT_H

#include <signal.h>

/* Makes such signals wait, until the set returned is passed to interrupt_allow(). */
sigset_t interrupt_defer(void);
void interrupt_allow(const sigset_t *before);

/* From now on such a signal calls `tidy`, and then ends the process as it would have. `tidy` may
 * use only async-signal-safe functions. NULL calls nothing. Signals must be deferred. */
void interrupt_on_signal(void (*tidy)(const void *context), const void *context);

#endif
