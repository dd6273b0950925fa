#include "case/syntax/paths.h"

#include <string.h>
#include <unistd.h>

static char *path_beside(const char *file, const char *name, Arena *arena) {
    const char *slash = name[0] == '/' ? NULL : strrchr(file, '/');
    const size_t folder = slash ? (size_t)(slash + 1 - file) : 0;
    char *path = arena_alloc(arena, folder + strlen(name) + 1, 1);
    if (path)
        memcpy(mempcpy(path, file, folder), name, strlen(name) + 1);
    return path;
}

/* Whether `path` exists, as it is or once the backslashes of its last `length` bytes are turned. */
static bool exists(char *path, size_t length) {
    if (access(path, F_OK) == 0)
        return true;
    for (char *at = path + strlen(path) - length; (at = strchr(at, '\\'));)
        *at = '/';
    return access(path, F_OK) == 0;
}

const char *path_find(const char *name, const char *first, const char *second, Arena *arena) {
    char *path = path_beside(first, name, arena);
    if (!path || exists(path, strlen(name)))
        return path;
    char *other = path_beside(second, name, arena);
    return !other || exists(other, strlen(name)) ? other : path;
}
