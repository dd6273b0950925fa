/* In a small solve, faulting in fresh pages takes longer than the arithmetic. */
#ifndef BASE_HEAP_H
#define BASE_HEAP_H

enum { HUGE_PAGE = 2 << 20, HEAP_LARGEST = 2 * HUGE_PAGE };

/* Asks the C library to keep freed memory, and to start its heap on huge pages. Call it once,
 * before any thread starts. Returns the padding up to the first such page, to be freed last, or
 * NULL. */
void *heap_prepare(void);

#endif
