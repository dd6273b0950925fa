/* What the tests of the numerical layers share. */
#ifndef TESTS_NUMERICS_H
#define TESTS_NUMERICS_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "case/case.h"
#include "solve/solve.h"

#define assert_within(got, wanted, allowed)                                                        \
    do {                                                                                           \
        const double got_value = (got), wanted_value = (wanted);                                   \
        if (!(fabs(got_value - wanted_value) <= (allowed)))                                        \
            fail_msg("%s is %.17g, not within %g of %.17g", #got, got_value, (double)(allowed),    \
                     wanted_value);                                                                \
    } while (0)

/* Each fails the test with the program's message if anything goes wrong. */
void numerics_case(Case *built, const char *format, ...) PRINTF_LIKE(2, 3);
void numerics_solve(const Case *built, Solution *solution);

/* max |u - exact| */
double numerics_error(const Solution *solution);

#endif
