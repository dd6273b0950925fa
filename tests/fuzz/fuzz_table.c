/* Tables and node files. Whatever is accepted must be finite and ascending. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/text.h"
#include "case/data/columns.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_and_check(const ColumnRequest *request) {
    Arena arena = {0};
    Error error = {0};
    Columns columns;
    const Status status = columns_read(request, &arena, &columns, &error);
    if (status == STATUS_OK ? columns.count < 2 : error.length == 0)
        abort();
    for (size_t i = 0; status == STATUS_OK && i < columns.count; i++)
        if (!isfinite(columns.x[i]) || (columns.y && !isfinite(columns.y[i])) ||
            (i > 0 && columns.x[i] <= columns.x[i - 1]))
            abort();
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Error error = {0};
    Text text;
    if (text_decode((const char *)data, size, "f", &arena, &text, &error) == STATUS_OK) {
        read_and_check(&(ColumnRequest){"f", text.data, 2, {{0}}, 100});
        read_and_check(&(ColumnRequest){"f", text.data, 2, {{"T", 0}, {"k", 0}}, 100});
        read_and_check(&(ColumnRequest){"f", text.data, 2, {{NULL, 3}, {NULL, 1}}, 100});
        read_and_check(&(ColumnRequest){"f", text.data, 1, {{0}}, 100});
    }
    arena_free(&arena);
    return 0;
}
