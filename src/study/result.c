#include "study/result.h"

#include <math.h>

CaseResult case_result_empty(Status status) {
    return (CaseResult){.status = status,
                        .scheme = SCHEME_COUNT,
                        .last = {NAN, 0, NAN, {NAN, NAN, NAN}, NAN, NAN},
                        .balance = NAN,
                        .seconds = NAN};
}

void case_result_free(CaseResult *result) {
    solution_free(&result->solution);
    arena_free(&result->arena);
}

const char *norm_name(Norm norm) {
    return norm == NORM_MAX ? "max" : "l2";
}
