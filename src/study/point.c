#include "study/point.h"

#include <stdio.h>
#include <string.h>

enum { SAMPLE_POINTS = 1000 };

static size_t setting_room(const Axis *axis) {
    return strlen(axis->key) + axis->longest + sizeof "=";
}

Status point_builder_create(PointBuilder *builder, const CaseSource *source, const SweepGrid *grid,
                            const Overrides *fixed, Arena *arena, Error *error) {
    const size_t count = fixed->setting_count + grid->axis_count;
    const char **settings = ARENA_NEW(arena, const char *, count);
    *builder = (PointBuilder){source, grid, *fixed, ARENA_NEW(arena, char *, grid->axis_count)};
    if (!settings || !builder->varied)
        return error_no_memory(error);
    for (size_t i = 0; i < fixed->setting_count; i++)
        settings[i] = fixed->settings[i];
    for (size_t i = 0; i < grid->axis_count; i++)
        settings[fixed->setting_count + i] = builder->varied[i] =
            ARENA_NEW(arena, char, setting_room(&grid->axes[i]));
    builder->overrides.settings = settings;
    builder->overrides.setting_count = count;
    return arena->failed ? error_no_memory(error) : STATUS_OK;
}

Status point_build(PointBuilder *builder, size_t point, Case *built, Error *error) {
    for (size_t i = 0; i < builder->grid->axis_count; i++) {
        const Axis *axis = &builder->grid->axes[i];
        NumberText room;
        snprintf(builder->varied[i], setting_room(axis), "%s=%s", axis->key,
                 axis_value(axis, axis_position(axis, point), &room));
    }
    return case_build(builder->source, &builder->overrides, built, error);
}

Status point_build_any(PointBuilder *builder, Case *built, Error *error) {
    const SweepGrid *grid = builder->grid;
    for (size_t i = 0; i < grid->axis_count; i++)
        TRY(case_check_key(builder->source, grid->axes[i].key, error));
    /* A prime step larger than any sweep visits each point once, and mixes the axes. */
    const uint64_t step = 2654435761;
    for (size_t i = 0; i < grid->point_count && i < SAMPLE_POINTS; i++) {
        if (point_build(builder, (size_t)(i * step % grid->point_count), built, error) == STATUS_OK)
            return STATUS_OK;
        case_free(built);
        error_clear(error);
    }
    return point_build(builder, 0, built, error);
}
