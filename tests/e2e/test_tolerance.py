"""What `tolerance` promises beyond the batteries: honest failure, and what it reports."""
import re

import pytest

from common.formula import X, atan, erf, exp
from common.problem import Layer
from common.solver import solve, solved
from known import ZERO_ENDS, failure, manufactured, true_error

LAYER = manufactured([Layer(1.0, atan(100 * (X - 0.4)))], left="value")


def test_exact_never_steers():
    case = LAYER.case() | {"tolerance": 1e-8}
    blind = {key: value for key, value in case.items() if key != "exact"}
    reference = solved(case)
    for other in (blind, case | {"exact": "sin(1000*x)"}):
        assert list(solved(other).columns["u"]) == list(reference.columns["u"])


@pytest.mark.parametrize("order, tolerance", [(2, 1e-5), (4, 1e-8), (6, 1e-10), (8, 1e-11)])
def test_a_given_order_is_kept_and_the_estimate_reported(order, tolerance):
    answer = solved(LAYER.case() | {"order": order, "tolerance": tolerance})
    error, summary = LAYER.relative_error(*answer.points()), answer.summary
    assert summary["order"] == order and max(error, summary["estimate"]) <= tolerance
    assert summary["effectivity"] == pytest.approx(summary["estimate"] / error, rel=0.05)


def test_no_mesh_means_six_digits():
    assert true_error(LAYER) <= 1e-6


def test_verbose_shows_each_pass():
    answer = solved(LAYER.case() | {"tolerance": 1e-8}, "--verbose")
    passes = [line for line in answer.messages.splitlines() if "cells" in line]
    assert len(passes) > 1 and "estimate" in passes[-1]
    assert str(answer.summary["cells"]) in passes[-1]


def test_too_few_cells_is_a_failure_marked_as_such():
    answer = solve(LAYER.case() | {"tolerance": 1e-10, "adapt": {"max_cells": 300}})
    assert answer.status == 3
    assert "max_cells" in answer.messages and "estimate" in answer.messages
    assert answer.summary["status"] != "ok"


def test_conditioning_is_a_failure():
    """Flow out of a turning point: the level between the layers hangs on exp(-125)."""
    case = ZERO_ENDS | {"K": 0.001, "velocity": "x - 0.5", "left": {"value": 1},
                        "right": {"value": 2}, "tolerance": 1e-6}
    assert re.search("condition|singular|round-off", failure(case, 3))


def test_a_tolerance_below_the_round_off_of_the_source():
    """The source's two lobes of 1e12 cancel, which leaves about ten digits."""
    problem = manufactured([Layer(1.0, erf((X - 0.37) / 1e-6) + exp(X))])
    answer = solve(problem.case() | {"tolerance": 1e-13}, timeout=120)
    assert answer.status == 3 and "tolerance" in answer.messages


@pytest.mark.parametrize("source", ["1/x^2", "1/abs(x - 0.3)^1.5"])
def test_an_unbounded_solution_is_no_answer(source):
    answer = solve(ZERO_ENDS | {"source": source, "tolerance": 1e-6}, timeout=120)
    assert answer.status in (2, 3) and re.search("tolerance|finite|singular", answer.messages)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4])
def test_gradient_recovery(tolerance):
    case = LAYER.case() | {"order": 2, "adapt": {"estimator": "gradient-recovery"}}
    summary = solved(case | {"tolerance": tolerance}).summary
    assert summary["estimate"] <= tolerance
    assert 0.25 < summary["effectivity"] < 4  # Table 1 of Calderon et al. has 0.26 to 1.22
    assert summary["cells"] < 20 / tolerance ** 0.5
