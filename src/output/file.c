#include "output/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "output/interrupt.h"

Status file_error(Error *error, const char *action, const char *path) {
    error_add(error, STATUS_SYSTEM, "cannot %s %s: %s", action, path,
              strerror(errno ? errno : EIO));
    return STATUS_SYSTEM;
}

static Status flush(FILE *stream, const char *name, Error *error) {
    return fflush(stream) != 0 || ferror(stream) ? file_error(error, "write", name) : STATUS_OK;
}

Status file_close(FILE *stream, const char *name, Error *error) {
    const Status status = flush(stream, name, error);
    if (fclose(stream) != 0 && status == STATUS_OK)
        return file_error(error, "write", name);
    return status;
}

Status file_flush_stdout(Error *error) {
    const Status status = flush(stdout, "to standard output", error);
    clearerr(stdout);
    return status;
}

static Status fill_and_close(FILE *stream, const char *name, FileWriter write, const void *context,
                             Error *error) {
    Status status = write(stream, context, error);
    if (status == STATUS_OK)
        status = flush(stream, name, error);
    if (status == STATUS_OK && fsync(fileno(stream)) != 0 && errno != EINVAL && errno != EROFS)
        status = file_error(error, "write", name);
    if (status == STATUS_OK)
        return file_close(stream, name, error);
    fclose(stream);
    return status;
}

/* Processes on other machines may have the same number, so the name is tried until it is new. */
static FILE *create_beside(const char *path, char hidden[PATH_MAX]) {
    const char *slash = strrchr(path, '/');
    const int folder_length = slash ? (int)(slash + 1 - path) : 0;
    for (unsigned attempt = 0;; attempt++) {
        if (snprintf(hidden, PATH_MAX, "%.*s.mimsolve-%d-%u.tmp", folder_length, path,
                     (int)getpid(), attempt) >= PATH_MAX) {
            errno = ENAMETOOLONG;
            return NULL;
        }
        FILE *stream = fopen(hidden, "wxe");
        if (stream || errno != EEXIST)
            return stream;
    }
}

static Status replace(const char *path, const struct stat *old, FileWriter write,
                      const void *context, Error *error) {
    char resolved[PATH_MAX], hidden[PATH_MAX];
    const char *target = old ? realpath(path, resolved) : path;
    FILE *stream = target ? create_beside(target, hidden) : NULL;
    if (!stream)
        return file_error(error, "write", path);
    if (old)
        (void)fchmod(fileno(stream), old->st_mode & 0777);
    Status status = fill_and_close(stream, path, write, context, error);
    if (status == STATUS_OK && rename(hidden, target) != 0)
        status = file_error(error, "write", path);
    if (status != STATUS_OK)
        unlink(hidden);
    return status;
}

Status file_replace(const char *path, FileWriter write, const void *context, Error *error) {
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        FILE *stream = fopen(path, "we");
        return stream ? fill_and_close(stream, path, write, context, error)
                      : file_error(error, "write", path);
    }
    const sigset_t before = interrupt_defer();
    const Status status = replace(path, exists ? &old : NULL, write, context, error);
    interrupt_allow(&before);
    return status;
}

static bool make_one_folder(const char *path) {
    if (mkdir(path, 0777) == 0)
        return true;
    const int cause = errno == EEXIST ? ENOTDIR : errno;
    struct stat found;
    if (stat(path, &found) == 0 && S_ISDIR(found.st_mode))
        return true;
    errno = cause;
    return false;
}

Status file_make_folder(const char *path, Error *error) {
    if (make_one_folder(path))
        return STATUS_OK;
    char parent[PATH_MAX];
    bool possible = errno == ENOENT;
    for (size_t length = 1; possible && length < strnlen(path, sizeof parent); length++)
        if (path[length] == '/') {
            memcpy(parent, path, length);
            parent[length] = '\0';
            possible = make_one_folder(parent);
        }
    return possible && make_one_folder(path) ? STATUS_OK
                                             : file_error(error, "make the folder", path);
}
