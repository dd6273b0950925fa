#include "study/archive.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* In `records`, each text follows a copy of its slot. */
typedef struct {
    uint64_t fingerprint;
    off_t offset;
    size_t size; /* with the terminator; 0 in a free slot */
} Slot;

static bool read_at(FILE *file, void *data, size_t size, off_t offset) {
    return pread(fileno(file), data, size, offset) == (ssize_t)size;
}

/* The slot that holds the fingerprint, or the free one where it belongs. */
static Status probe(const Archive *archive, uint64_t fingerprint, Slot *slot, off_t *position,
                    Error *error) {
    for (size_t i = fingerprint % archive->slot_count;; i = (i + 1) % archive->slot_count) {
        *position = (off_t)(i * sizeof *slot);
        if (!read_at(archive->slots, slot, sizeof *slot, *position))
            return journal_error(archive->folder, error);
        if (slot->size == 0 || slot->fingerprint == fingerprint)
            return STATUS_OK;
    }
}

static Status copy_record(void *context, uint64_t fingerprint, const char *record, Error *error) {
    Archive *archive = context;
    if (!archive->records)
        TRY(journal_scratch(archive->folder, &archive->records, error));
    const Slot slot = {fingerprint, archive->end + (off_t)sizeof slot, strlen(record) + 1};
    if (fwrite(&slot, sizeof slot, 1, archive->records) != 1 ||
        fwrite(record, slot.size, 1, archive->records) != 1)
        return journal_error(archive->folder, error);
    archive->end = slot.offset + (off_t)slot.size;
    archive->record_count++;
    return STATUS_OK;
}

static Status index_records(Archive *archive, Error *error) {
    TRY(journal_scratch(archive->folder, &archive->slots, error));
    archive->slot_count = 4 * archive->record_count + 1;
    const int slots = fileno(archive->slots);
    if (fflush(archive->records) != 0 ||
        ftruncate(slots, (off_t)(archive->slot_count * sizeof(Slot))) != 0)
        return journal_error(archive->folder, error);
    for (off_t next = 0; next < archive->end;) {
        Slot slot, found;
        off_t position = 0;
        if (!read_at(archive->records, &slot, sizeof slot, next))
            return journal_error(archive->folder, error);
        TRY(probe(archive, slot.fingerprint, &found, &position, error));
        if (pwrite(slots, &slot, sizeof slot, position) != (ssize_t)sizeof slot)
            return journal_error(archive->folder, error);
        next = slot.offset + (off_t)slot.size;
    }
    return STATUS_OK;
}

Status archive_load(Archive *archive, const char *folder, Error *error) {
    *archive = (Archive){.folder = folder};
    TRY(journal_read_all(folder, copy_record, archive, error));
    return archive->record_count > 0 ? index_records(archive, error) : STATUS_OK;
}

Status archive_find(const Archive *archive, uint64_t fingerprint, char **record, Error *error) {
    *record = NULL;
    Slot slot = {0};
    off_t position = 0;
    if (archive->slot_count > 0)
        TRY(probe(archive, fingerprint, &slot, &position, error));
    if (slot.size == 0)
        return STATUS_OK;
    char *text = malloc(slot.size);
    if (!text)
        return error_no_memory(error);
    if (!read_at(archive->records, text, slot.size, slot.offset)) {
        const Status status = journal_error(archive->folder, error);
        free(text);
        return status;
    }
    *record = text;
    return STATUS_OK;
}

void archive_free(Archive *archive) {
    if (archive->records)
        fclose(archive->records);
    if (archive->slots)
        fclose(archive->slots);
    *archive = (Archive){0};
}
