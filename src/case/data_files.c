#include "case/data_files.h"

#include <string.h>

#include "base/hash.h"
#include "base/text.h"
#include "case/data/columns.h"
#include "case/syntax/paths.h"

static Status read_file(Builder *builder, const Node *name, ColumnRequest *request, Arena *arena,
                        Columns *columns, Error *error) {
    Case *built = builder->built;
    /* Beside the case; failing that, beside the included file or in the folder of the command. */
    request->path =
        path_find(name->text, built->path, node_is_setting(name) ? "" : name->origin.file, arena);
    if (!request->path)
        return error_no_memory(error);
    const TextRequest reading = {request->path, request->width == 1 ? "node file" : "table",
                                 name->origin, LIMIT_DATA_BYTES, false};
    TextFile file;
    TRY(text_read(&reading, arena, &file, error));
    builder->data_bytes += file.text.length;
    if (builder->data_bytes > LIMIT_DATA_BYTES)
        return error_at(error, name->origin,
                        "the case's data files are larger than the limit of %d MiB",
                        LIMIT_DATA_BYTES >> 20);
    built->fingerprint = hash_add(built->fingerprint, file.text.data, file.text.length);
    request->text = file.text.data;
    request->most_rows = LIMIT_DATA_ROWS - builder->data_rows;
    const Status status = columns_read(request, &built->arena, columns, error);

    builder->data_rows += columns->count;
    return status;
}

static bool read_columns(Builder *builder, const Node *name, ColumnRequest *request,
                         Columns *columns) {
    if (!node_given(name) || mistakes_full(builder->mistakes) ||
        builder->data_bytes > LIMIT_DATA_BYTES)
        return false;
    if (name->text[0] == '\0') {
        refuse(builder, name, "the file's name is empty");
        return false;
    }
    Arena arena = {0};
    Error error;
    error_clear(&error);
    const Status status = read_file(builder, name, request, &arena, columns, &error);
    mistakes_take(builder->mistakes, name->origin, &error);
    arena_free(&arena);
    return status == STATUS_OK;
}

static bool read_choice(Builder *builder, const Node *node, const char *label,
                        ColumnChoice *choice) {
    enum { MOST_COLUMNS = 1000000 };
    if (node && node->kind == NODE_STRING) {
        choice->name = node->text;
        return true;
    }
    return !node || read_count(builder, node, label, MOST_COLUMNS, &choice->number);
}

const Table *read_table(Builder *builder, const Node *group) {
    static const char *const interpolations[] = {
        [TABLE_LINEAR] = "linear", [TABLE_PCHIP] = "pchip", [TABLE_STEP] = "step"};
    size_t interpolation = TABLE_LINEAR;
    read_word(builder, node_member(group, "interpolation"), "a table's interpolation",
              interpolations, 3, &interpolation);
    const Node *file =
        require(builder, group, "file", "a table needs its file, as in { file = \"steel.csv\"; }");
    ColumnRequest request = {.width = 2};
    const bool has_x =
        read_choice(builder, node_member(group, "x"), "a table's column x", &request.choices[0]);
    const bool has_y =
        read_choice(builder, node_member(group, "y"), "a table's column y", &request.choices[1]);
    Columns columns = {0};
    if (!has_x || !has_y || !read_columns(builder, file, &request, &columns))
        return NULL;

    Arena *arena = &builder->built->arena;
    Table *table = BUILD_NEW(builder, Table, 1);
    if (!table)
        return NULL;
    *table = (Table){.name = arena_copy_text(arena, group->name, strlen(group->name)),
                     .origin = group->origin,
                     .interpolation = (TableInterpolation)interpolation,
                     .count = columns.count,
                     .x = columns.x,
                     .y = columns.y};
    Error error;
    error_clear(&error);
    const Status status =
        table->name ? table_prepare(table, arena, &error) : error_no_memory(&error);
    mistakes_take(builder->mistakes, group->origin, &error);
    return status == STATUS_OK ? table : NULL;
}

double *read_node_file(Builder *builder, const Node *name, size_t *count) {
    Columns columns = {0};
    if (!read_columns(builder, name, &(ColumnRequest){.width = 1}, &columns))
        return NULL;
    *count = columns.count;
    return columns.x;
}
