"""Cash's linear problems by mimsolve and by scipy.integrate.solve_bvp."""
import json
import math
from statistics import geometric_mean, median
from typing import Any, Callable

import numpy as np
from scipy.integrate import solve_bvp

from benchmarks.cash_problems import Cash, problems
from benchmarks.search import attempt, blind_case, ladder, loosest, loosest_tolerance
from benchmarks.timing import Bench, checked, milliseconds, ratios, seconds_of, spread, verdict
from common.formula import Array, Formula, formula
from common.table import print_table

GOAL = 1e-8
STARTING_NODES = (11, 101, 1001)


def compiled(term: Formula) -> Callable[[Array], Array | float]:
    """As fast as the same expression typed in NumPy."""
    function: Callable[[Array], Array | float] = eval(
        "lambda x: " + str(term).replace("^", "**"), {"sin": np.sin, "cos": np.cos})
    return function


class Collocation:
    """solve_bvp on y'' = p y' + q y + r, with analytic Jacobians, from a zero guess."""

    def __init__(self, cash: Cash) -> None:
        self.problem, self.domain = cash.problem(), cash.domain
        self.p, self.q, self.r = (compiled(formula(term) / cash.a)
                                  for term in (-cash.b, -cash.c, cash.f))
        self.ends = cash.exact(np.array(cash.domain))

    def slope(self, x: Array, y: Array) -> Array:
        return np.vstack((y[1], self.p(x) * y[1] + self.q(x) * y[0] + self.r(x)))

    def jacobian(self, x: Array, _: Array) -> Array:
        entries = np.zeros((2, 2, len(x)))
        entries[0, 1], entries[1, 0], entries[1, 1] = 1, self.q(x), self.p(x)
        return entries

    def solve(self, nodes: int, tolerance: float) -> Any:
        at_ends = np.array([[1.0, 0], [0, 0]]), np.array([[0, 0], [1.0, 0]])
        return solve_bvp(self.slope, lambda a, b: np.array([a[0], b[0]]) - self.ends,
                         np.linspace(*self.domain, nodes), np.zeros((2, nodes)),
                         fun_jac=self.jacobian, bc_jac=lambda a, b: at_ends, tol=tolerance,
                         max_nodes=100000)

    def error(self, nodes: int, tolerance: float) -> float:
        result = self.solve(nodes, tolerance)
        return self.problem.relative_error(result.x, result.y[0]) if result.success else math.inf

    def best_setting(self) -> tuple[int, float]:
        """The loosest tolerance for each starting mesh, and of those the fastest."""
        settings = [(nodes, tolerance) for nodes in STARTING_NODES if (
            tolerance := loosest(ladder(0, -10), lambda value: self.error(nodes, value), GOAL))]
        return min(settings, key=lambda setting: min(
            seconds_of(lambda: self.solve(*setting)) for _ in range(3)))


def solve_seconds(bench: Bench, case: dict[str, Any]) -> float:
    """In a fresh process, so with cold caches."""
    run = bench.mimsolve(bench.write(case), "--no-files", "--json")
    return float(json.loads(run.output)["seconds"])


def cash(bench: Bench) -> None:
    """Cash's linear problems to a true error of 1e-8, against solve_bvp"""
    rows, matched, nominal = [], [], []
    for number, definition in problems().items():
        scipy, problem = Collocation(definition), definition.problem()
        setting, tolerance = scipy.best_setting(), loosest_tolerance(problem, GOAL)
        theirs, loose, asked = bench.in_turns(
            lambda: seconds_of(lambda: scipy.solve(*setting)),
            lambda: solve_seconds(bench, blind_case(problem, tolerance)),
            lambda: solve_seconds(bench, blind_case(problem, GOAL)), times=3)
        matched.append(ratios(theirs, loose))
        nominal.append(ratios(theirs, asked))
        answer, error = attempt(problem, GOAL)
        rows.append([number, "{}, {:g}".format(*setting), milliseconds(theirs),
                     checked(scipy.error(*setting), GOAL), f"{tolerance:g}", milliseconds(loose),
                     checked(attempt(problem, tolerance)[1], GOAL), spread(matched[-1]),
                     answer.summary["cells"], milliseconds(asked), checked(error, GOAL),
                     spread(nominal[-1])])
    print_table(["problem", "solve_bvp nodes, tol", "ms", "error", "loosest tolerance", "ms",
                 "error", "times faster", "cells at 1e-8", "ms", "error", "times faster"], rows)
    rows = []
    for name, speedups in (("loosest", matched), ("1e-8", nominal)):
        means = [geometric_mean(one_round) for one_round in zip(*speedups)]
        least = min(median(rounds) for rounds in speedups)
        rows.append([name, spread(means), verdict(median(means) >= 20), f"{least:.3g}",
                     verdict(least > 1)])
    print_table(["tolerance", "geometric mean", "at least 20", "least", "above 1"], rows)
