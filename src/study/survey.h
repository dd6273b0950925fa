/* A run of a case, with what a reference table needs beyond its results: samples of the solution,
 * and the sizes that set its round-off. */
#ifndef STUDY_SURVEY_H
#define STUDY_SURVEY_H

#include "study/run.h"

enum { SAMPLE_COUNT = 7 };

/* Where sample `index` lies, in percent of the domain. */
int sample_percent(size_t index);

/* At one output time. */
typedef struct {
    double u[SAMPLE_COUNT];
    double largest_u, largest_flux;
    double mesh_centre;     /* the mean of the nodes, as a share of the domain */
    double end_conductance; /* the larger of the two ends' */
} Profile;

/* Starts zeroed. */
typedef struct {
    const Problem *problem;
    CaseResult result;
    Arena arena;
    Profile *profiles; /* one if steady */
    size_t profile_count;
    double *conductances; /* K / cell width, which turns noise in u into flux, at each probe */
} Survey;

/* Start, then call run_case() into `result`, and record each solution that it gives. The caller
 * frees `survey` whatever the status. */
Status survey_start(Survey *survey, const Problem *problem, Error *error);
Status survey_record(Survey *survey, const Solution *solution, Error *error);

/* All of that, quietly, with the data moved in their last bits as another machine's arithmetic
 * might move them. */
Status survey_run_nudged(const Case *built, Survey *survey, Error *error);

void survey_free(Survey *survey);

#endif
