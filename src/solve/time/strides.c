#include "solve/time/strides.h"

#include <math.h>

double strides_excess(const March *march, double tolerance, Yardstick yardstick) {
    const System *system = &march->coarse.system;
    const Bands *bands = &march->blocks.bands;
    const double *width = system->operators.width, *from = system->solution.u,
                 *to = march->coarse.next;
    const double length = system->model->problem->to - system->model->problem->from;
    double longest = 0, striding = 0, crossing = 0;
    for (size_t i = 0;
         bands->narrow.count + bands->narrow.level_count > 0 && i < system_size(system); i++) {
        const double stride = bands_stride(bands, from[i], to[i]) / 2;
        longest = larger(longest, width[i] > 0 ? stride : 0);
        striding += stride > 1 ? width[i] : 0;
        if (fabs(to[i] - from[i]) > tolerance * yardstick.scale &&
            bands_crossed(bands, from[i], to[i]))
            crossing += width[i];
    }
    /* In the young layer at a jump in the data every step strides, so a sliver is excused there. */
    if (yardstick.leniency > 1 && striding < 0.1 * sqrt(tolerance) * length)
        longest = 0;
    /* A switch passed before the first stage goes unseen. Across a front some cells always show it,
     * but not if much of the domain passes it at once. */
    if (crossing > 0.1 * length)
        longest = larger(longest, 2);
    return pow(longest, march->course->method.order);
}
