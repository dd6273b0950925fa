"""Finding the loosest setting at which a solver reaches a true error."""
from typing import Any, Callable

from common.problem import Problem
from common.solver import Answer, solved


def ladder(loosest: int, tightest: int) -> list[float]:
    """From 10^loosest down, by half decades."""
    return [float(f"{10 ** (k / 2):.1e}") for k in range(2 * loosest, 2 * tightest - 1, -1)]


def loosest(settings: list[float], error_at: Callable[[float], float], goal: float) -> float | None:
    return next((setting for setting in settings if error_at(setting) <= goal), None)


def blind_case(problem: Problem, tolerance: float) -> dict[str, Any]:
    """Without `exact`, whose evaluation would be timed."""
    case = problem.case() | {"tolerance": tolerance}
    return {key: value for key, value in case.items() if key != "exact"}


def attempt(problem: Problem, tolerance: float) -> tuple[Answer, float]:
    """mimsolve's answer and its true error, which is the worst over the output times."""
    answer = solved(blind_case(problem, tolerance))
    outputs = problem.keys["time"]["outputs"] if "time" in problem.keys else [None]
    return answer, max(problem.relative_error(*answer.points(t), t or 0.0) for t in outputs)


def loosest_tolerance(problem: Problem, goal: float) -> float:
    tolerance = loosest(ladder(-2, -11), lambda tolerance: attempt(problem, tolerance)[1], goal)
    if tolerance is None:
        raise RuntimeError(f"mimsolve does not reach {goal:g} at any tolerance")
    return tolerance
