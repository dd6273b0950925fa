/* Any bytes are refused with a place, or give a table that agrees with what it writes. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "study/reference.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition) {
    if (!condition)
        abort();
}

static void write_and_compare(const ReferenceTable *table) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    require(stream != NULL);
    reference_write(stream, table);
    fflush(stream);

    ReferenceTable again = {0};
    Error error = {0};
    require(reference_parse("again", text, &again, &error) == STATUS_OK);
    require(reference_compare(stream, "again", &again, table) == 0);
    reference_keep_tolerances(&again, table);
    reference_free(&again);
    fclose(stream);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    ReferenceTable table = {0};
    Error error = {0};
    Text text;
    if (text_decode((const char *)data, size, "fuzz", &table.arena, &text, &error) == STATUS_OK &&
        reference_parse("fuzz", text.data, &table, &error) == STATUS_OK)
        write_and_compare(&table);
    else
        require(error.status == STATUS_BAD_INPUT && strncmp(error.message, "fuzz:", 5) == 0);
    reference_free(&table);
    return 0;
}
