"""The design order, for each term, geometry and interface, on each kind of mesh."""
import numpy as np
import pytest

from common.formula import U, X, Formula, cos, exp, formula, sin
from common.problem import Layer
from common.solver import solved
from known import JITTER, ORDERS, assert_design_order, manufactured, observed_order, true_error

WAVE, EVEN_WAVE, K = 2 + sin(7 * X + 1), 2 + cos(7 * X), 2 + cos(3 * X)


def two_layers(resistance=0.0, strength=0.0, contrast=10.0, m=0, as_formulas=False):
    first = Layer(0.4, EVEN_WAVE, K, resistance=resistance)
    flux = first.flux().at(0.4)
    slope = -(flux + strength) / (contrast * K.at(0.4))
    second = first.exact.at(0.4) - resistance * flux + slope * sin(6 * (X - 0.4)) / 6
    problem = manufactured([first, Layer(1.0, second + 1 - cos(7 * (X - 0.4)), contrast * K)], m=m)
    problem.as_formulas = as_formulas
    if strength:
        problem.keys["point_sources"] = ({"at": 0.4, "strength": strength},)
    return problem


PROBLEMS = {
    "diffusion": manufactured([Layer(1.0, WAVE, K)]),
    "inflow": manufactured([Layer(1.0, WAVE, K)], left="inflow", right="transfer"),
    "velocity": manufactured([Layer(1.0, WAVE, K, velocity=5 + 3 * X)]),
    "drift": manufactured([Layer(1.0, WAVE, K, drift=4 * cos(2 * X))]),
    "sink": manufactured([Layer(1.0, WAVE, K, reaction=30 + X)]),
    "growth": manufactured([Layer(1.0, WAVE, K, reaction=formula(-3))]),
    "nonlinear": manufactured([Layer(1.0, WAVE, 1 + U / 2, velocity=U, reaction=U ** 2)]),
    "cylinder": manufactured([Layer(1.0, EVEN_WAVE, K, drift=X, reaction=formula(2))], m=1),
    "sphere": manufactured([Layer(1.0, EVEN_WAVE, K, velocity=X, reaction=formula(2))], m=2),
    "pipe": manufactured([Layer(1.5, WAVE, K)], start=0.5, m=1),
    "shell": manufactured([Layer(1.5, WAVE, K, drift=formula(2))], start=0.5, m=2),
    "jump": two_layers(),
    "jump-in-formula": two_layers(as_formulas=True),
    "jump-in-sphere": two_layers(m=2),
    "resistance": two_layers(resistance=0.3),
    "resistance-in-cylinder": two_layers(resistance=0.3, m=1),
    "point-source": two_layers(strength=9, contrast=1),
    "point-source-in-sphere": two_layers(strength=9, m=2),
}


def mesh(kind, problem, cells):
    a, b = problem.start, problem.layers[-1].to
    if kind == "nodes":
        s = np.linspace(0, 1, cells + 1)
        return {"nodes": list(a + (b - a) * (2 * s + s * s) / 3)}
    s = Formula("s")
    return {"cells": cells} | {"uniform": {}, "size": {"size": 1 + 2 * X},
                               "map": {"map": a + (b - a) * (exp(s) - 1) / (np.e - 1)}}[kind]


KINDS = ("size", "uniform", "map", "nodes")
ON_EVERY_MESH = ("nonlinear", "sphere", "resistance-in-cylinder")  # the rest take them in turn


@pytest.mark.parametrize("name, kind", [
    (name, kind) for index, name in enumerate(PROBLEMS) for kind in KINDS
    if name in ON_EVERY_MESH or kind == KINDS[index % len(KINDS)]])
def test_design_order(name, kind):
    problem = PROBLEMS[name]
    assert_design_order(lambda order, cells: true_error(
        problem, order=order, mesh=mesh(kind, problem, cells), probes=[0.55, 0.777]))


@pytest.mark.parametrize("name", ON_EVERY_MESH)
def test_jittered_meshes_converge(name):
    """Their maps are not smooth. Batista and Castillo (2009) find first order."""
    for order in ORDERS:
        errors = [true_error(PROBLEMS[name], order=order,
                             mesh={"cells": cells, "jitter": JITTER[order], "seed": 3})
                  for cells in (50, 800)]
        assert observed_order(*errors, 16) > 0.9, (order, errors)


@pytest.mark.parametrize("name", ["diffusion", "sink", "sphere", "resistance"])
def test_averaged_sources_keep_the_order(name):
    assert_design_order(lambda order, cells: true_error(
        PROBLEMS[name], order=order, sampling="average", mesh={"cells": cells}))


@pytest.mark.parametrize("name", PROBLEMS)
def test_flux_mean_and_balance(name):
    problem = PROBLEMS[name]
    answer = solved(problem.case() | {"order": 6, "mesh": {"cells": 200, "size": 1 + X},
                                      "probes": [0.9]})
    assert answer.summary["probes"][0]["flux"] == pytest.approx(
        problem.layers[-1].flux().at(0.9), rel=1e-6)
    assert abs(answer.summary["balance"]) < 1e-12
    nodes, weights = np.polynomial.legendre.leggauss(30)
    edges = np.array([problem.start, *(layer.to for layer in problem.layers)])
    x = (edges[:-1, None] + np.outer(np.diff(edges), nodes + 1) / 2).ravel()
    volumes = np.outer(np.diff(edges), weights).ravel() * x ** problem.m
    assert answer.summary["mean"] == pytest.approx(
        np.average(problem.exact(x), weights=volumes), rel=1e-7)


@pytest.mark.parametrize("name", PROBLEMS)
def test_manufactured_source_agrees_with_one_derived_here(name):
    case = PROBLEMS[name].case() | {"order": 4, "mesh": {"cells": 50}}
    derived = case | {"source": "manufactured"}
    if "layers" in case:
        derived = case | {"layers": tuple(layer | {"source": "manufactured"}
                                          for layer in case["layers"])}
    assert solved(derived).columns["u"] == pytest.approx(solved(case).columns["u"], abs=1e-12)
