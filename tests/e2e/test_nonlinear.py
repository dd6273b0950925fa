"""Newton's method: poor starts, several solutions, and none."""
import math

import numpy as np
import pytest
from scipy.optimize import brentq

from common.solver import solved
from known import ZERO_ENDS, error_against, failure, probes

FINE = {"order": 6, "mesh": {"cells": 200}}


def between(left, right, **keys):
    return ZERO_ENDS | {"left": {"value": left}, "right": {"value": right}} | keys


@pytest.mark.parametrize("accuracy", [FINE, {"tolerance": 1e-8}], ids=["mesh", "tolerance"])
@pytest.mark.parametrize("case, exact", [
    (between(1, 2, K="u^2"), lambda x: np.cbrt(1 + 7 * x)),
    (between(1, 100, K="1/u"), lambda x: 100 ** x),
    (between(0, 1, velocity="ux/2"), lambda x: -2 * np.log1p(np.expm1(-0.5) * x)),
    (between(1, 2 ** 1.5, K="ux", source=-2.25), lambda x: (1 + x) ** 1.5),
    (between(1, 0.25, source="-6*u^2"), lambda x: (1 + x) ** -2.0),
    (between(0, -math.tanh(5), K=0.1, velocity="u"), lambda x: -np.tanh(5 * x)),
    (between(1, 0.5, drift="-u"), lambda x: 1 / (1 + x)),
], ids=["K", "falling-K", "gradient", "K-of-gradient", "sink", "burgers", "drift"])
def test_closed_forms(case, exact, accuracy):
    assert error_against(solved(case | accuracy), exact) < 1e-8


def test_boundary_data_of_u_and_ux():
    answer = solved(between(0, 0) | {"right": {"alpha": "u", "gamma": "14 - ux^3 - ux"},
                                     "guess": "x", "mesh": {"cells": 10}})
    assert error_against(answer, lambda x: 2 * x) < 1e-13


def test_a_steep_boundary_law_without_a_guess():
    slope = brentq(lambda s: s - 1e-3 * math.sinh(40 * (1 - s)), 0, 1, xtol=1e-16)
    answer = solved(between(0, 0) | {"right": {"inflow": "1e-3*sinh(40*(1 - u))"},
                                     "mesh": {"cells": 10}})
    assert error_against(answer, lambda x: slope * x) < 1e-12


def test_an_iterate_outside_the_domain_of_a_formula():
    """From u = 1, the first full step of Newton's method takes u below zero."""
    answer = solved(between(1, 1, guess=1, mesh={"cells": 50},
                            source="-7.92 - 200*(log(u) - log(0.01 + 3.96*(x - 0.5)^2))"))
    assert error_against(answer, lambda x: 0.01 + 3.96 * (x - 0.5) ** 2) < 1e-12


@pytest.mark.parametrize("guess, bracket", [(0, (0, 4)), ("4*sin(pi*x)", (5, 20))])
def test_guess_picks_the_solution(guess, bracket):
    theta = brentq(lambda theta: theta - math.sqrt(2) * math.cosh(theta / 4), *bracket)
    answer = solved(ZERO_ENDS | FINE | {"source": "exp(u)", "guess": guess, "probes": [0.5]})
    assert probes(answer) == pytest.approx([2 * math.log(math.cosh(theta / 4))], rel=1e-8)
    assert 2 <= answer.summary["iterations"] <= 15


def test_close_to_the_fold():
    theta = brentq(lambda theta: theta - math.sqrt(7.02) * math.cosh(theta / 4), 0, 4.79)
    answer = solved(ZERO_ENDS | {"source": "3.51*exp(u)", "tolerance": 1e-8, "probes": [0.5]})
    assert probes(answer) == pytest.approx([2 * math.log(math.cosh(theta / 4))], rel=1e-8)


@pytest.mark.parametrize("accuracy", [FINE, {"tolerance": 1e-6}], ids=["mesh", "tolerance"])
def test_no_solution_says_what_to_try(accuracy):
    message = failure(ZERO_ENDS | accuracy | {"source": "3.6*exp(u)"}, 3)
    assert "converge" in message and "guess" in message


@pytest.mark.parametrize("disguise", [{"source": "1 - 4*u - 2*ux"},
                                      {"source": "-2*(2*u + ux - 0.5)"},
                                      {"source": "1 - (8*u + 4*ux)/2"}])
def test_linear_however_written(disguise):
    plain = solved(ZERO_ENDS | FINE | {"source": 1, "reaction": 4, "velocity": 2})
    answer = solved(ZERO_ENDS | FINE | disguise)
    assert answer.summary["iterations"] == plain.summary["iterations"] == 1
    assert answer.columns["u"] == pytest.approx(plain.columns["u"], abs=1e-14)
