#include "base/build_id.h"

#include <link.h>

#include "base/hash.h"

/* The executable comes first, so this stops after one object. */
static int hash_notes(struct dl_phdr_info *object, size_t size, void *context) {
    (void)size;
    uint64_t *hash = context;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers */
        const void *start = (const void *)(object->dlpi_addr + segment->p_vaddr);
        if (segment->p_type == PT_NOTE)
            *hash = hash_add(*hash, start, segment->p_memsz);
    }
    return 1;
}

uint64_t build_id(void) {
    uint64_t hash = HASH_START;
    dl_iterate_phdr(hash_notes, &hash);
    return hash;
}
