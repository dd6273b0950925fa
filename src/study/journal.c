#include "study/journal.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/build_id.h"
#include "base/hash.h"
#include "base/version.h"

/* FORMAT changes with the layout of a journal or of a record. */
enum { FORMAT = 1, HEADER_ROOM = 96, FIELD = 17 /* 16 hexadecimal digits and a space */ };
static const char extension[] = ".journal";

Status journal_error(const char *folder, Error *error) {
    error_add(error, STATUS_SYSTEM, "cannot keep the sweep's state in %s: %s", folder,
              strerror(errno));
    return STATUS_SYSTEM;
}

static void make_header(char header[HEADER_ROOM]) {
    snprintf(header, HEADER_ROOM, "mimsolve-sweep %d %s %016" PRIx64 "\n", FORMAT, MIMSOLVE_VERSION,
             build_id());
}

static uint64_t checksum_of(uint64_t fingerprint, const char *record) {
    return hash_add(fingerprint, record, strlen(record));
}

/* With a random name, since the machines that share a folder may share process numbers. */
static FILE *create_file(const char *folder, const char *suffix, char path[PATH_MAX]) {
    uint64_t random = 0;
    if (getentropy(&random, sizeof random) != 0)
        return NULL;
    if (snprintf(path, PATH_MAX, "%s/%016" PRIx64 "%s", folder, random, suffix) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return NULL;
    }
    return fopen(path, "w+xe");
}

Status journal_scratch(const char *folder, FILE **stream, Error *error) {
    char path[PATH_MAX];
    *stream = create_file(folder, ".scratch", path);
    if (!*stream)
        return journal_error(folder, error);
    unlink(path);
    return STATUS_OK;
}

Status journal_append(Journal *journal, uint64_t fingerprint, const char *record, Error *error) {
    if (!journal->stream) {
        char path[PATH_MAX], header[HEADER_ROOM];
        journal->stream = create_file(journal->folder, extension, path);
        if (!journal->stream)
            return journal_error(journal->folder, error);
        make_header(header);
        fputs(header, journal->stream);
    }
    fprintf(journal->stream, "%016" PRIx64 " %016" PRIx64 " %s\n", checksum_of(fingerprint, record),
            fingerprint, record);
    if (fflush(journal->stream) != 0 || ferror(journal->stream))
        return journal_error(journal->folder, error);
    return STATUS_OK;
}

void journal_close(Journal *journal) {
    if (journal->stream)
        fclose(journal->stream);
    journal->stream = NULL;
}

/* Cuts off the line's end. Returns its record, or NULL if the line is torn or damaged. */
static const char *open_line(char *line, size_t length, uint64_t *fingerprint) {
    if (length <= 2 * FIELD || line[length - 1] != '\n')
        return NULL;
    line[length - 1] = '\0';
    *fingerprint = strtoull(line + FIELD, NULL, 16);
    const char *record = line + 2 * FIELD;
    return strtoull(line, NULL, 16) == checksum_of(*fingerprint, record) ? record : NULL;
}

static Status read_journal(FILE *stream, JournalVisitor visit, void *context, Error *error) {
    char header[HEADER_ROOM], first[HEADER_ROOM];
    make_header(header);
    if (!fgets(first, sizeof first, stream) || strcmp(first, header) != 0)
        return STATUS_OK;
    char *line = NULL;
    size_t room = 0;
    Status status = STATUS_OK;
    for (ssize_t length; status == STATUS_OK && (length = getline(&line, &room, stream)) > 0;) {
        uint64_t fingerprint = 0;
        const char *record = open_line(line, (size_t)length, &fingerprint);
        if (record)
            status = visit(context, fingerprint, record, error);
    }
    free(line);
    return status;
}

/* NULL for what is not a journal or cannot be read: its points are then solved again. */
static FILE *open_journal(const char *folder, const char *name) {
    const char *dot = strrchr(name, '.');
    char path[PATH_MAX];
    if (!dot || strcmp(dot, extension) != 0 ||
        snprintf(path, sizeof path, "%s/%s", folder, name) >= PATH_MAX)
        return NULL;
    return fopen(path, "re");
}

Status journal_read_all(const char *folder, JournalVisitor visit, void *context, Error *error) {
    DIR *listing = opendir(folder);
    if (!listing)
        return journal_error(folder, error);
    Status status = STATUS_OK;
    for (const struct dirent *entry; status == STATUS_OK && (entry = readdir(listing));) {
        FILE *stream = open_journal(folder, entry->d_name);
        if (!stream)
            continue;
        status = read_journal(stream, visit, context, error);
        fclose(stream);
    }
    closedir(listing);
    return status;
}
