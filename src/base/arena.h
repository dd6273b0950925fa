/* Allocations that are freed together. A failure is remembered, so that a run of allocations
 * needs one check. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct ArenaChunk ArenaChunk;

/* Starts zeroed. It may be moved: what it handed out stays in place. */
typedef struct {
    ArenaChunk *chunks;
    unsigned mappings;
    bool failed;
} Arena;

/* Zeroed memory, or NULL with `failed` set. */
void *arena_alloc(Arena *arena, size_t count, size_t size);
#define ARENA_NEW(arena, type, count) ((type *)arena_alloc((arena), (count), sizeof(type)))

/* A terminated copy of `length` bytes. */
char *arena_copy_text(Arena *arena, const char *text, size_t length);

/* Leaves the arena empty and usable. */
void arena_free(Arena *arena);

#endif
