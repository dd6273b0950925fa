/* Sizes past which input is refused. docs/limits.md states them for users. */
#ifndef BASE_LIMITS_H
#define BASE_LIMITS_H

enum {
    LIMIT_CELLS = 50000000,
    LIMIT_SWEEP_POINTS = 100000000,
    LIMIT_STEPS = 100000000,
    LIMIT_SWITCHES = 1000000,
};

#endif
