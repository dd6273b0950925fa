#include "output/staging.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "output/file.h"

static const char NEW_MANIFEST[] = ".manifest", EARLIER_MANIFEST[] = ".earlier";
static const char EARLIER[] = ".earlier-", FAILED[] = "failed-";

typedef struct {
    char text[NAME_MAX + 1];
} Name;

static Name join(const char *start, const char *rest) {
    Name name;
    snprintf(name.text, sizeof name.text, "%s%s", start, rest);
    return name;
}

static bool exists(int at, const char *name) {
    struct stat file;
    return fstatat(at, name, &file, AT_SYMLINK_NOFOLLOW) == 0;
}

typedef bool (*Visitor)(int at, const char *name, void *context);

/* Stops when the visitor returns false. It allocates nothing, so a signal handler may call it. */
static bool visit_files(int at, Visitor visit, void *context) {
    alignas(struct dirent64) char buffer[4096];
    ssize_t size;
    lseek(at, 0, SEEK_SET);
    while ((size = getdents64(at, buffer, sizeof buffer)) > 0)
        for (const char *next = buffer; next < buffer + size;) {
            const struct dirent64 *entry = (const struct dirent64 *)next;
            next += entry->d_reclen;
            const bool dots = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0;
            if (!dots && !visit(at, entry->d_name, context))
                return false;
        }
    return size == 0;
}

static bool remove_staged(int at, const char *name, void *context) {
    (void)context;
    if (strcmp(name, NEW_MANIFEST) != 0)
        unlinkat(at, name, 0);
    return true;
}

/* The new manifest goes last: without it, what is left would count as published. */
void staging_remove(const OutputFolder *folder) {
    if (folder->staging_fd < 0 || folder->unsettled)
        return;
    visit_files(folder->staging_fd, remove_staged, NULL);
    unlinkat(folder->staging_fd, NEW_MANIFEST, 0);
    rmdir(folder->staging);
}

/* Frees a name by giving its file a numbered one, as cp --backup does. */
static bool set_aside(const OutputFolder *folder, const char *name) {
    struct stat file;
    if (fstatat(folder->folder_fd, name, &file, AT_SYMLINK_NOFOLLOW) != 0)
        return errno == ENOENT;
    if (S_ISDIR(file.st_mode)) {
        errno = EISDIR;
        return false;
    }
    Name aside;
    unsigned number = 0;
    do
        snprintf(aside.text, sizeof aside.text, "%s.~%u~", name, ++number);
    while (exists(folder->folder_fd, aside.text));
    if (renameat(folder->folder_fd, name, folder->folder_fd, aside.text) != 0)
        return false;
    fprintf(stderr, "warning: %s/%s is not as mimsolve wrote it; it is now %s\n", folder->path,
            name, aside.text);
    return true;
}

/* Moves the listed files that wait in the staging folder, under `prefix`, into the folder. */
static Status move_out(OutputFolder *folder, const Manifest *manifest, const char *prefix,
                       Error *error) {
    for (size_t i = 0; i < manifest->count; i++) {
        const char *name = manifest->entries[i].name;
        const Name staged = join(prefix, name);
        if (exists(folder->staging_fd, staged.text) &&
            (!set_aside(folder, name) ||
             renameat(folder->staging_fd, staged.text, folder->folder_fd, name) != 0))
            return folder_error(folder, name, error);
    }
    folder->unsettled = false;
    return STATUS_OK;
}

static Status read_manifest(const OutputFolder *folder, Manifest *manifest, Error *error) {
    const Name name = join(MANIFEST_PREFIX, folder->command);
    return manifest_read(folder->folder_fd, name.text, manifest)
               ? STATUS_OK
               : folder_error(folder, name.text, error);
}

/* Undoes step 1, or finishes step 3. */
static Status settle(OutputFolder *folder, Error *error) {
    const bool changed = !exists(folder->staging_fd, NEW_MANIFEST);
    const Name name = join(MANIFEST_PREFIX, folder->command);
    folder->unsettled = true;
    if (!changed &&
        renameat(folder->staging_fd, EARLIER_MANIFEST, folder->folder_fd, name.text) != 0 &&
        errno != ENOENT)
        return folder_error(folder, name.text, error);
    Manifest current;
    TRY(read_manifest(folder, &current, error));
    return move_out(folder, &current, changed ? "" : EARLIER, error);
}

Status staging_start(OutputFolder *folder, Error *error) {
    const bool fresh = mkdir(folder->staging, 0777) == 0;
    if (fresh || errno == EEXIST)
        folder->staging_fd = open(folder->staging, O_DIRECTORY | O_CLOEXEC | O_NOFOLLOW);
    if (folder->staging_fd < 0)
        return file_error(error, "write in", folder->path);
    if (!fresh) {
        TRY(settle(folder, error));
        visit_files(folder->staging_fd, remove_staged, NULL);
        unlinkat(folder->staging_fd, NEW_MANIFEST, 0);
    }
    const int marker = openat(folder->staging_fd, NEW_MANIFEST, O_CREAT | O_CLOEXEC, 0666);
    if (marker < 0)
        return file_error(error, "write in", folder->path);
    close(marker);
    return STATUS_OK;
}

static bool list_staged(int at, const char *name, void *context) {
    Manifest *manifest = context;
    if (name[0] == '.')
        return true;
    if (manifest->count == MANIFEST_FILES || strlen(name) + sizeof FAILED > MANIFEST_NAME_ROOM) {
        errno = EOVERFLOW;
        return false;
    }
    ManifestEntry *entry = &manifest->entries[manifest->count++];
    memcpy(entry->name, name, strlen(name) + 1);
    return manifest_stamp(at, name, &entry->stamp);
}

static int summary_last(const void *first, const void *second) {
    const char *a = ((const ManifestEntry *)first)->name,
               *b = ((const ManifestEntry *)second)->name;
    const int order = (strstr(a, SUMMARY_FILE) != NULL) - (strstr(b, SUMMARY_FILE) != NULL);
    return order ? order : strcmp(a, b);
}

static bool holds_good_files(const OutputFolder *folder, const Manifest *manifest) {
    for (size_t i = 0; i < manifest->count; i++)
        if (manifest->entries[i].good && exists(folder->folder_fd, manifest->entries[i].name))
            return true;
    return false;
}

/* Renames a failed run's files, and lists the good ones after them. */
static bool put_beside(const OutputFolder *folder, const Manifest *earlier, Manifest *next) {
    for (size_t i = 0; i < next->count; i++) {
        char *name = next->entries[i].name;
        const Name renamed = join(FAILED, name);
        if (renameat(folder->staging_fd, name, folder->staging_fd, renamed.text) != 0)
            return false;
        memcpy(name, renamed.text, strlen(renamed.text) + 1);
    }
    for (size_t i = 0; i < earlier->count && next->count < MANIFEST_FILES; i++)
        if (earlier->entries[i].good)
            next->entries[next->count++] = earlier->entries[i];
    memcpy(next->owner, earlier->owner, sizeof next->owner);
    return true;
}

static bool withdraw(const OutputFolder *folder, const ManifestEntry *entry) {
    uint64_t stamp;
    if (!manifest_stamp(folder->folder_fd, entry->name, &stamp) || stamp != entry->stamp)
        return set_aside(folder, entry->name);
    return renameat(folder->folder_fd, entry->name, folder->staging_fd,
                    join(EARLIER, entry->name).text) == 0;
}

/* Steps 1 and 2. */
static Status change_manifest(const OutputFolder *folder, const Manifest *earlier,
                              const Manifest *next, bool keep_good, Error *error) {
    const Name manifest = join(MANIFEST_PREFIX, folder->command);
    if (!manifest_write(folder->staging_fd, NEW_MANIFEST, next))
        return folder_error(folder, manifest.text, error);
    for (size_t i = earlier->count; i-- > 0;) {
        const ManifestEntry *entry = &earlier->entries[i];
        if (!(keep_good && entry->good) && !withdraw(folder, entry))
            return folder_error(folder, entry->name, error);
    }
    for (size_t i = 0; i < next->count; i++) {
        const ManifestEntry *entry = &next->entries[i];
        if (!(keep_good && entry->good) && !set_aside(folder, entry->name))
            return folder_error(folder, entry->name, error);
    }
    /* Renaming one over the other would make ext4 wait for the disk. */
    if ((renameat(folder->folder_fd, manifest.text, folder->staging_fd, EARLIER_MANIFEST) != 0 &&
         errno != ENOENT) ||
        renameat(folder->staging_fd, NEW_MANIFEST, folder->folder_fd, manifest.text) != 0)
        return folder_error(folder, manifest.text, error);
    return STATUS_OK;
}

Status staging_publish(OutputFolder *folder, const char *owner, const char **prefix, Error *error) {
    Manifest earlier, next;
    TRY(read_manifest(folder, &earlier, error));
    snprintf(next.owner, sizeof next.owner, "%s", owner);
    next.count = 0;
    if (!visit_files(folder->staging_fd, list_staged, &next))
        return file_error(error, "write in", folder->path);
    qsort(next.entries, next.count, sizeof *next.entries, summary_last);
    for (size_t i = 0; i < next.count; i++)
        next.entries[i].good = !prefix;

    const bool beside = prefix && holds_good_files(folder, &earlier);
    if (prefix)
        *prefix = beside ? FAILED : "";
    if (beside && !put_beside(folder, &earlier, &next))
        return file_error(error, "write in", folder->path);

    const Status changed = change_manifest(folder, &earlier, &next, beside, error);
    if (changed != STATUS_OK) {
        settle(folder, error);
        return changed;
    }
    folder->unsettled = true;
    return move_out(folder, &next, "", error);
}
