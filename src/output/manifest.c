#include "output/manifest.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"

static const char FIRST_LINE[] = "mimsolve-folder 1\n";
enum { STAMPED_BYTES = 16384 };

static FILE *open_stream(int at, const char *name, int flags, const char *mode) {
    const int descriptor = openat(at, name, flags | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0666);
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, mode);
    if (descriptor >= 0 && !stream)
        close(descriptor);
    return stream;
}

/* Only a visible file in the folder itself can be ours. */
static bool parse_entry(const char *line, ManifestEntry *entry) {
    char *name;
    entry->good = strncmp(line, "good ", 5) == 0;
    entry->stamp = strtoull(line + strcspn(line, " "), &name, 16);
    const size_t length = strcspn(name, "/\n");
    if (name[0] != ' ' || name[1] == '.' || name[length] != '\n' || length > MANIFEST_NAME_ROOM)
        return false;
    memcpy(entry->name, name + 1, length - 1);
    entry->name[length - 1] = '\0';
    return true;
}

bool manifest_read(int at, const char *name, Manifest *manifest) {
    manifest->count = 0;
    manifest->owner[0] = '\0';
    FILE *stream = open_stream(at, name, O_RDONLY, "r");
    if (!stream)
        return errno == ENOENT;
    char line[PATH_MAX];
    const bool known = fgets(line, sizeof line, stream) && strcmp(line, FIRST_LINE) == 0;
    while (known && fgets(line, sizeof line, stream)) {
        if (strncmp(line, "case ", 5) == 0) {
            char *end = stpcpy(manifest->owner, line + 5);
            end += fread(end, 1, (size_t)(manifest->owner + PATH_MAX - 1 - end), stream);
            end[end > manifest->owner ? -1 : 0] = '\0';
        } else if (manifest->count < MANIFEST_FILES) {
            manifest->count += parse_entry(line, &manifest->entries[manifest->count]);
        }
    }
    const bool read = !ferror(stream);
    fclose(stream);
    return read;
}

bool manifest_write(int at, const char *name, const Manifest *manifest) {
    FILE *stream = open_stream(at, name, O_WRONLY | O_CREAT, "w");
    if (!stream)
        return false;
    fputs(FIRST_LINE, stream);
    for (size_t i = 0; i < manifest->count; i++) {
        const ManifestEntry *entry = &manifest->entries[i];
        fprintf(stream, "%s %016" PRIx64 " %s\n", entry->good ? "good" : "failed", entry->stamp,
                entry->name);
    }
    fprintf(stream, "case %s\n", manifest->owner);
    const bool written = !ferror(stream);
    return fclose(stream) == 0 && written;
}

bool manifest_stamp(int at, const char *name, uint64_t *stamp) {
    const int descriptor = openat(at, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (descriptor < 0)
        return false;
    struct stat file;
    char start[STAMPED_BYTES];
    const bool regular = fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode);
    const ssize_t length = regular ? read(descriptor, start, sizeof start) : -1;
    close(descriptor);
    if (length >= 0)
        *stamp = hash_add(HASH_START, start, (size_t)length) ^ (uint64_t)file.st_size;
    return length >= 0;
}
