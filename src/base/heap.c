#include "base/heap.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
#include <malloc.h>

void *heap_prepare(void) {
    enum { GROWTH = 16 << 20, FIRST = 256 << 10 };
    if (!mallopt(M_MMAP_THRESHOLD, HEAP_LARGEST) || !mallopt(M_TRIM_THRESHOLD, 16 * GROWTH) ||
        !mallopt(M_TOP_PAD, GROWTH))
        return NULL;
    /* The first allocation grows the heap; stretching it in place moves the next to the boundary.
     */
    char *padding = malloc(FIRST);
    if (!padding)
        return NULL;
    const size_t length = FIRST + 64 + (0 - (uintptr_t)(padding + FIRST + 64)) % HUGE_PAGE;
    madvise(padding + length, GROWTH - HUGE_PAGE, MADV_HUGEPAGE);
    char *stretched = realloc(padding, length);
    return stretched ? stretched : padding;
}
#else
void *heap_prepare(void) {
    return NULL;
}
#endif
