"""The least tolerance that doubles leave meaningful, from the problem alone.

If every term of the equation and of the boundary conditions changes by one part in 2^52, u changes
by at most z / 2^52, where z solves the problem with the terms' magnitudes as its data. One unit in
the last place of x adds |x u'| / 2^52. The floor is MARGIN times their sum, over max |u|.
"""
import numpy as np

from batteries.draw import SIDES, Draw
from common.formula import X, Array
from common.problem import Problem

MARGIN = 16


def graded_nodes(problem: Problem, draw: Draw) -> Array:
    offsets = np.geomspace(0.05, 1e9, 120)
    parts = [np.linspace(draw.a, draw.b, 301), np.array([layer.to for layer in problem.layers])]
    parts += [centre + sign * width * offsets
              for centre, width in draw.features for sign in (-1, 1)]
    nodes = np.unique(np.concatenate(parts))
    nodes = nodes[(nodes >= draw.a) & (nodes <= draw.b)]
    return np.asarray(nodes[np.append(True, np.diff(nodes) > 1e-12 * draw.length)])


def bernoulli(z: Array) -> Array:
    """z / (exp(z) - 1), which fits differences to any cell Peclet number."""
    z = np.where(z == 0, 1e-300, np.minimum(z, 700))
    return np.asarray(z / np.expm1(z))


def solve_tridiagonal(lower: Array, diagonal: Array, upper: Array, right: Array) -> Array:
    """In extended precision: the cells of a graded mesh differ by ten orders of magnitude."""
    pivots, z = diagonal.astype(np.longdouble), right.astype(np.longdouble)
    for i in range(1, len(z)):
        factor = lower[i - 1] / pivots[i - 1]
        pivots[i] -= factor * upper[i - 1]
        z[i] -= factor * z[i - 1]
    z[-1] /= pivots[-1]
    for i in range(len(z) - 2, -1, -1):
        z[i] = (z[i] - upper[i] * z[i + 1]) / pivots[i]
    return z.astype(np.float64)


def to_nodes(on_cells: Array) -> Array:
    return np.asarray(np.append(on_cells, 0) + np.append(0, on_cells)) / 2


def sensitivity(problem: Problem, draw: Draw, nodes: Array) -> float:
    """max z, by exponentially fitted finite volumes. Contact resistances are left out."""
    layer = problem.joined()
    x, h = (nodes[1:] + nodes[:-1]) / 2, np.diff(nodes)
    k, velocity, drift, reaction = (
        layer.solved(c)(x) for c in (layer.K, layer.velocity, layer.drift, layer.reaction))
    area = x ** problem.m
    peclet = (velocity + drift) * h / k
    lower, upper = -area * k / h * bernoulli(-peclet), -area * k / h * bernoulli(peclet)
    # Rows sum to zero under velocity, columns under drift.
    first, second = (lower, upper) if np.any(drift) else (upper, lower)
    diagonal = (to_nodes(np.abs(reaction) * area * h).astype(np.longdouble)
                - np.append(first, 0) - np.append(0, second))
    data = to_nodes(np.sum([np.abs(term(x)) for term in layer.terms(problem.m)], 0) * area * h)
    for side, end in zip(SIDES, problem.ends):
        u, flux = abs(layer.exact.at(draw.end(side))), abs(layer.flux().at(x[-side]))
        if end.beta == 0 or ("mean" in problem.keys and side):
            (upper, lower)[side][-side] = 0
            diagonal[-side], data[-side] = 1, u
        else:
            diagonal[-side] += area[-side] * end.alpha / end.beta
            data[-side] += area[-side] * (end.alpha / end.beta * u + flux)
    return float(np.max(np.abs(solve_tridiagonal(lower, diagonal, upper, data))))


def floor(problem: Problem, draw: Draw) -> float:
    nodes = graded_nodes(problem, draw)
    inner, exact = nodes[1:-1], problem.joined().exact
    shift = np.max(np.abs(inner * exact.derivative(X)(inner)))
    change = draw.resonance * sensitivity(problem, draw, nodes) + shift
    return float(MARGIN * 2.0 ** -52 * change / np.max(np.abs(exact(nodes))))
