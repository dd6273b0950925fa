"""Seeded properties: mirroring or rescaling a problem mirrors or rescales its answer."""
import random

import pytest

from common.formula import T, U, X, exp, formula, if_below, sin
from common.solver import solved
from known import ORDERS

SEEDS = range(24)


def drawn_case(seed, length=1.0, level=1.0, conduction=1.0, period=1.0):
    """One problem for each seed, in units of x, u, K and t. A negative length mirrors it."""
    generator = random.Random(seed)
    draw = generator.uniform
    x, v, flux = X / length, U / level, conduction * level / abs(length)

    def wave():
        return sin(draw(1, 6) * x + draw(0, 6))

    def end():
        return generator.choice((
            {"value": level * draw(-1, 1)},
            {"transfer": conduction / abs(length) * draw(1, 5), "ambient": level * draw(-1, 1)},
            {"form": "normal", "alpha": 1, "beta": abs(length) * draw(0.1, 0.5), "gamma": level},
            {"inflow": flux * (draw(-1, 1) - 2 * v - v ** 3)}))

    rate = conduction / length ** 2
    case = {
        "domain": sorted([0.0, length]),
        "K": conduction * exp(wave()) * generator.choice(
            (formula(1), 1 + v ** 2, if_below(x, draw(0.3, 0.7), 1, 4))),
        generator.choice(("velocity", "drift")): conduction / length * wave(),
        "reaction": rate * (3 + wave()),
        "source": rate * level * 5 * wave(),
        "order": generator.choice(ORDERS),
        "mesh": {"cells": generator.randint(50, 90), "size": exp(draw(-1, 1) * x)},
    }
    case["left" if length > 0 else "right"] = end()
    case["right" if length > 0 else "left"] = end()
    if seed % 3 == 0:
        case["point_sources"] = ({"at": length * draw(0.1, 0.25), "strength": flux * draw(-2, 2)},)
    if seed % 4 == 0:
        case["source"] *= 1 + T / period
        case |= {"capacity": rate * period * (2 + wave()), "initial": level * wave(),
                 "time": {"end": period, "step": period / 8}}
    return case


@pytest.mark.parametrize("seed", SEEDS)
def test_mirror(seed):
    plain, mirrored = (solved(drawn_case(seed, length)).columns for length in (1.0, -1.0))
    assert -mirrored["x"][::-1] == pytest.approx(plain["x"], abs=1e-12)
    assert mirrored["u"][::-1] == pytest.approx(plain["u"], abs=1e-10)


@pytest.mark.parametrize("seed", SEEDS)
def test_rescale(seed):
    generator = random.Random(-seed - 1)
    length, level, conduction, period = (10 ** generator.uniform(-12, 12) for _ in range(4))
    plain = solved(drawn_case(seed)).columns
    scaled = solved(drawn_case(seed, length, level, conduction, period)).columns
    assert scaled["x"] / length == pytest.approx(plain["x"], abs=1e-12)
    assert scaled["u"] / level == pytest.approx(plain["u"], abs=1e-10)
