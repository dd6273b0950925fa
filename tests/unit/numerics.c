#include "numerics.h"

#include <stdio.h>

void numerics_case(Case *built, const char *format, ...) {
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    assert_in_range(length, 1, sizeof text - 1);
    Error error = {0};
    if (case_parse("test.cfg", text, (size_t)length, NULL, built, &error) != STATUS_OK)
        fail_msg("%s\n%s", text, error.message);
}

void numerics_solve(const Case *built, Solution *solution) {
    Error error = {0};
    if (solve_problem(&built->problem, &(Listener){0}, solution, &error) != STATUS_OK)
        fail_msg("%s", error.message);
}

double numerics_error(const Solution *solution) {
    double largest = 0;
    for (size_t i = 0; i < solution->mesh.point_count; i++) {
        const double error = fabs(solution->u[i] - solution->exact[i]);
        assert_true(isfinite(error));
        largest = fmax(largest, error);
    }
    return largest;
}
