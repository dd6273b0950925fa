#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct ArenaChunk {
    ArenaChunk *next;
    max_align_t data[];
};

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    const bool fits = size == 0 || count <= (PTRDIFF_MAX - sizeof(ArenaChunk)) / size;
    ArenaChunk *chunk = fits ? calloc(1, sizeof(ArenaChunk) + count * size) : NULL;
    if (!chunk) {
        arena->failed = true;
        return NULL;
    }
    chunk->next = arena->chunks;
    arena->chunks = chunk;
    return chunk->data;
}

char *arena_copy_text(Arena *arena, const char *text, size_t length) {
    char *copy = arena_alloc(arena, length + 1, 1);
    if (copy)
        memcpy(copy, text, length);
    return copy;
}

void arena_free(Arena *arena) {
    while (arena->chunks) {
        ArenaChunk *next = arena->chunks->next;
        free(arena->chunks);
        arena->chunks = next;
    }
    arena->failed = false;
}
