/* A 64-bit hash, to tell whether input has changed. It is FNV-1a, and not cryptographic. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

#define HASH_START UINT64_C(0xCBF29CE484222325)

/* The size is hashed too, so that "ab", "c" differs from "a", "bc". */
static inline uint64_t hash_add(uint64_t hash, const void *bytes, size_t size) {
    const uint64_t prime = UINT64_C(0x100000001B3);
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * prime;
    return (hash ^ size) * prime;
}

#endif
