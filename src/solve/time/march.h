/* One pass through time at fixed local tolerances.
 *
 * The coarse track chooses the steps, by comparing each with two half steps, and the mesh, by its
 * roughness. Wherever the solver chooses either, a fine track follows with half the cell widths or
 * half the steps or both. It never takes the coarse track's values, so the difference between the
 * two is the coarse one's accumulated error; the fine one is the answer. */
#ifndef SOLVE_TIME_MARCH_H
#define SOLVE_TIME_MARCH_H

#include "solve/system/table_watch.h"
#include "solve/time/moving_blocks.h"
#include "solve/time/timeline.h"
#include "solve/time/track.h"

typedef enum { MESH_GIVEN, MESH_BLOCKS, MESH_RECOVERY } MeshKind;

/* What stays the same from one pass to the next. */
typedef struct {
    const Model *model;
    const Listener *listener;
    TableWatch *watch;
    Tableau method;
    Timeline timeline;
    MeshKind mesh_kind;
    bool adaptive_steps, paired;
    bool warned_of_peclet, warned_of_halving;
} Course;

/* Factors on the local tolerances. */
typedef struct {
    double space, time;
} Shares;

typedef struct {
    Course *course;
    Shares tightening;
    Shares used; /* the most of them that any step needed */
    MovingBlocks blocks;
    Track coarse, fine;
    double *halves; /* the coarse state after two half steps */
    double t, step;
    double evaluated_at; /* t, or just before it at a switch */
    double peak;         /* the largest |u| so far */
    /* The |u| that a rejected step reached, and when. It gives a scale to a u that starts at 0. */
    double foreseen, foreseen_at;
    size_t steps, attempts;
} March;

/* The caller frees it whatever the status. */
Status march_start(March *march, Course *course, Shares tightening, Error *error);
void march_free(March *march);

Status march_to(March *march, double output, Error *error);

static inline Track *march_answer(March *march) {
    return march->course->paired ? &march->fine : &march->coarse;
}

#endif
