"""Each shipped case against an answer worked out here, not read from the case."""
import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf

from common.solver import ROOT, solved
from known import error_against, probes


def shipped(name):
    return solved(ROOT / "cases" / f"{name}.cfg")


def root(function, low, high):
    return brentq(function, low, high, xtol=1e-15)


def exponentials(rates, rows, data):
    """The sum of two exponentials whose weights solve `rows` . weights = `data`."""
    weights = np.linalg.solve(rows, data)
    return lambda x: np.exp(np.outer(x, rates)) @ weights


def test_start():
    answer = shipped("start")
    assert error_against(answer, lambda x: np.sin(np.pi * x)) < 1e-9
    finest = [run for run in answer.summary["convergence"] if run["cells"] == 160]
    assert [run["rate_max"] > run["order"] - 0.1 for run in finest] == [True] * 3


def test_composite_wall():
    flux = 25 / (1 / 8 + 0.015 / 0.5 + 0.2 / 0.8 + 0.05 + 0.08 / 0.04 + 1 / 25)
    answer = shipped("composite-wall")
    assert probes(answer, "flux") == pytest.approx([flux] * 3, rel=1e-12)
    brick = 20 - flux * (1 / 8 + 0.015 / 0.5 + 0.085 / 0.8)
    assert probes(answer) == pytest.approx([20 - flux / 8, brick, flux / 25 - 5], rel=1e-12)


def test_fuel_rod():
    resistances = (1 / (4.75e-3 * 34000), math.log(4.75 / 4.1) / 16, 1 / (4.1e-3 * 6000), 1 / 6)
    centre = 305 + 18000 / (2 * math.pi) * sum(resistances)
    assert probes(shipped("fuel-rod")) == pytest.approx([centre], rel=1e-9)


def test_catalyst_pellet():
    answer = shipped("catalyst-pellet")
    assert answer.summary["mean"] == pytest.approx(3 * (6 / math.tanh(6) - 1) / 36, rel=1e-8)
    assert probes(answer) == pytest.approx([6 / math.sinh(6)], abs=1e-9)


def test_fin():
    rates = math.sqrt(4 * 60 / (0.005 * 180)) * np.array([1, -1])
    excess = exponentials(rates, [[1, 1], (180 * rates + 60) * np.exp(0.08 * rates)], [75, 0])
    assert error_against(shipped("fin"), lambda x: 25 + excess(x)) < 1e-9


def test_tubular_reactor():
    rates = np.roots([-1 / 12, 1, 2.5])
    exact = exponentials(rates, [1 - rates / 12, rates * np.exp(rates)], [1, 0])
    assert error_against(shipped("tubular-reactor"), exact) < 1e-9


def test_radiating_bar():
    end = root(lambda u: 55.6 * (1000 - u) / 0.1 - 0.98 * 5.67e-8 * (u ** 4 - 300 ** 4), 300, 1000)
    assert round(end, 1) == 927.0
    assert probes(shipped("radiating-bar")) == pytest.approx([end], rel=1e-12)


def test_conductivity_table():
    table = np.loadtxt(ROOT / "cases" / "conductivity-table.csv", delimiter=",", skiprows=1).T

    def area(top):
        u = np.clip(table[0], 50, top)
        return np.trapz(np.interp(u, *table), u)
    answer = shipped("conductivity-table")
    expected = [root(lambda u: area(u) - share * area(900), 50, 900) for share in (0.75, 0.5, 0.25)]
    assert probes(answer) == pytest.approx(expected, abs=900e-6)
    assert probes(answer, "flux") == pytest.approx([area(900) / 0.05] * 3, rel=1e-5)


@pytest.mark.parametrize("name, bracket", [("bratu", (0, 4)), ("bratu-upper", (5, 20))])
def test_bratu(name, bracket):
    theta = root(lambda theta: theta - 2 * math.cosh(theta / 4), *bracket)
    assert probes(shipped(name)) == pytest.approx([2 * math.log(math.cosh(theta / 4))], rel=1e-9)


def test_arctan_to_twelve_digits():
    answer = shipped("arctan-twelve-digits")
    assert error_against(answer, lambda x: np.arctan(100 * x) / math.atan(100)) <= 1e-12


def test_narrow_heater():
    # The Green's function x (1 - x) of a point source, less half the bell's mean distance.
    peak = 0.62 * 0.38 - 1e-4 / (2 * math.sqrt(math.pi))
    assert probes(shipped("narrow-heater")) == pytest.approx([peak], rel=1e-9)


def test_turning_point():
    assert error_against(shipped("turning-point"), lambda x: erf((x - 0.3) / 1e-5)) <= 1e-8


def test_heated_bar():
    n, omega = np.arange(1, 20000), math.pi / 40
    decay = 35 / (7200 * 440.5) * (n * math.pi / 0.1) ** 2

    def series(t):
        lag = (decay * (math.cos(omega * t) - np.exp(-decay * t))
               + omega * math.sin(omega * t)) * omega / (decay ** 2 + omega ** 2)
        modes = 2 * (-1.0) ** n / (n * math.pi) * np.sin(0.8 * n * math.pi)
        return 100 * (0.8 * math.sin(omega * t) + modes @ lag)
    assert round(series(32), 2) == 36.60
    expected = [series(t) for t in (8, 16, 24, 32)]
    assert probes(shipped("heated-bar")) == pytest.approx(expected, abs=3e-6 * 58)


def test_quenched_slab():
    answer, k = shipped("quenched-slab"), (np.arange(200) + 0.5) * math.pi
    for t in (0.1, 1, 10):
        weights = 1600 * np.sin(k) / k * np.exp(-k ** 2 * 30 * t / (7800 * 600 * 0.02 ** 2))
        assert error_against(answer, lambda x: 50 + np.cos(np.outer(x / 0.02, k)) @ weights,
                             t) <= 3e-6


def test_charged_sphere():
    answer = shipped("charged-sphere")
    a = np.array([root(lambda a: math.sin(a) - a * math.cos(a), n * math.pi, (n + 0.5) * math.pi)
                  for n in range(1, 60)])
    for snapshot in answer.summary["snapshots"]:
        t = snapshot["t"]
        tau = 2e-14 * t / 5e-6 ** 2

        def series(r):
            modes = np.sinc(np.outer(r / 5e-6, a) / math.pi) / (a * np.sin(a))
            shape = 3 * tau + (r / 5e-6) ** 2 / 2 - 0.3 - 2 * modes @ np.exp(-a ** 2 * tau)
            return 2000 + 1e-5 * 5e-6 / 2e-14 * shape
        assert error_against(answer, series, t) <= 3e-6
        assert snapshot["mean"] == pytest.approx(2000 + 3e-5 * t / 5e-6, rel=1e-9)


def test_travelling_wave():
    answer = shipped("travelling-wave")
    for t in (10, 20, 30, 40):
        assert error_against(answer, lambda x: (1 - np.tanh(x / 8 ** 0.5 - 0.15 * t)) / 2,
                             t) <= 3e-6
