/* Builds the case at a point of a sweep. */
#ifndef STUDY_POINT_H
#define STUDY_POINT_H

#include "case/case.h"
#include "study/sweep_grid.h"

/* For one thread. It borrows the source, the grid and the fixed settings. */
typedef struct {
    const CaseSource *source;
    const SweepGrid *grid;
    Overrides overrides; /* the fixed settings, then the varied ones */
    char **varied;
} PointBuilder;

/* Its memory is the arena's. */
Status point_builder_create(PointBuilder *builder, const CaseSource *source, const SweepGrid *grid,
                            const Overrides *fixed, Arena *arena, Error *error);

/* The caller frees `built` whatever the status. */
Status point_build(PointBuilder *builder, size_t point, Case *built, Error *error);

/* Checks the varied keys, and builds any one point. If none of a wide sample will build, the fault
 * is the case's own, and the first point's message is given. */
Status point_build_any(PointBuilder *builder, Case *built, Error *error);

#endif
