"""The moving front of Calderon et al. (2019), by mimsolve and by the method of lines."""
import math
from statistics import median
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse import diags

from benchmarks.search import attempt, blind_case, ladder, loosest, loosest_tolerance
from benchmarks.timing import (Bench, Run, checked, megabytes, milliseconds, ratios, seconds_of,
                               spread, verdict)
from common.formula import T, X, Array, atan
from common.problem import Boundary, Layer, Problem
from common.table import print_table

GOAL = 1e-5
OUTPUTS = [0.002, 0.1, 0.3, 0.5, 0.7, 0.9]
MATERIAL = Layer(1.0, (1 - X) * (atan(250 * (X - T)) + atan(250 * T)),
                 K=1 / 250 + 250 * (X - 0.75) ** 2)
MATERIAL.source = MATERIAL.derived_source(0)
FRONT = Problem(0.0, [MATERIAL], ends=[Boundary({"value": 0}, 1, 0)] * 2,
                keys={"initial": MATERIAL.exact.replace(T, 0),
                      "time": {"end": OUTPUTS[-1], "outputs": OUTPUTS}})


class Lines:
    """Conservative central differences on a uniform mesh, and BDF with the sparse Jacobian."""

    def __init__(self, cells: int) -> None:
        self.x = np.arange(1, cells) / cells
        k = MATERIAL.K((np.arange(cells) + 0.5) / cells) * cells ** 2
        self.matrix = diags([k[1:-1], -k[1:] - k[:-1], k[1:-1]], [-1, 0, 1], format="csc")
        self.k, self.k_slope = MATERIAL.K(self.x), MATERIAL.K.derivative(X)(self.x)
        self.rest = 1 - self.x
        self.time, self.source = math.nan, self.x

    def slope(self, t: float, u: Array) -> Array:
        """The source is simplified by hand, and kept while Newton's method stays at one time."""
        if t != self.time:
            z = 250 * (self.x - t)
            bell = 250 / (1 + z * z)
            u_t = self.rest * (250 / (1 + (250 * t) ** 2) - bell)
            u_x = self.rest * bell - np.arctan(z) - math.atan(250 * t)
            u_xx = -2 * bell * (1 + self.rest * z * bell)
            self.time, self.source = t, u_t - self.k_slope * u_x - self.k * u_xx
        return np.asarray(self.matrix @ u + self.source)

    def solve(self, tolerance: float) -> Any:
        return solve_ivp(self.slope, (0, OUTPUTS[-1]), MATERIAL.exact(self.x), method="BDF",
                         t_eval=OUTPUTS, jac=self.matrix, rtol=tolerance, atol=tolerance)

    def error(self, tolerance: float) -> float:
        return max(FRONT.relative_error(self.x, u, t)
                   for t, u in zip(OUTPUTS, self.solve(tolerance).y.T, strict=True))


def best_setting() -> tuple[int, float]:
    """Two meshes leave a tenth and a half of the error to the steps; the faster is taken."""
    constant = Lines(2000).error(1e-8) * 2000 ** 2
    settings = []
    for share in (0.9, 0.5):
        cells = round(math.sqrt(constant / (share * GOAL)))
        if tolerance := loosest(ladder(-4, -9), Lines(cells).error, GOAL):
            settings.append((cells, tolerance))
    return min(settings, key=lambda pair: seconds_of(lambda: Lines(pair[0]).solve(pair[1])))


def front(bench: Bench) -> None:
    """The moving front to a true error of 1e-5, against the method of lines with SciPy's BDF"""
    cells, step_tolerance = best_setting()
    tolerances = loosest_tolerance(FRONT, GOAL), GOAL
    runs: list[Run] = []

    def ours(tolerance: float) -> float:
        path = bench.write(blind_case(FRONT, tolerance))
        runs.append(bench.mimsolve(path, "--output", bench.scratch / "out"))
        return runs[-1].seconds

    theirs, *sides = bench.in_turns(lambda: seconds_of(lambda: Lines(cells).solve(step_tolerance)),
                                    lambda: ours(tolerances[0]), lambda: ours(tolerances[1]))
    rows: list[list[object]] = [["SciPy", f"{step_tolerance:g}", cells, milliseconds(theirs),
                                 checked(Lines(cells).error(step_tolerance), GOAL), "", "", ""]]
    for name, tolerance, seconds, bound in zip(("loosest", "nominal"), tolerances, sides, (1, 3)):
        answer, error = attempt(FRONT, tolerance)
        speedup = ratios(theirs, seconds)
        rows.append([f"mimsolve, {name}", f"{tolerance:g}",
                     max(snapshot["cells"] for snapshot in answer.summary["snapshots"]),
                     milliseconds(seconds), checked(error, bound * GOAL), spread(speedup),
                     verdict(median(speedup) >= 20), megabytes(runs)])
    print_table(["solver", "tolerance", "cells", "ms", "error", "times faster", "at least 20",
                 "MB"], rows)
