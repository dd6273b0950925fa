"""A problem with a known solution: its case file, and the true error of an answer to it."""
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from common.formula import ONE, T, U, X, ZERO, Array, Formula, if_below

GEOMETRIES = ("slab", "cylinder", "sphere")
DEFAULTS = {"K": ONE, "capacity": ONE, "velocity": ZERO, "drift": ZERO, "reaction": ZERO}


@dataclass
class Layer:
    """One material. Coefficients may use u."""

    to: float
    exact: Formula
    K: Formula = ONE
    capacity: Formula = ONE
    velocity: Formula = ZERO
    drift: Formula = ZERO
    reaction: Formula = ZERO
    source: Formula | None = None  # None leaves it to mimsolve, as "manufactured"
    resistance: float = 0.0

    def solved(self, coefficient: Formula) -> Formula:
        """A coefficient along the exact solution."""
        return coefficient.replace(U, self.exact)

    def flux(self) -> Formula:
        return self.solved(self.drift * U - self.K * self.exact.derivative(X))

    def terms(self, m: int) -> list[Formula]:
        """The terms of the equation's left side, along the exact solution."""
        fluxes = [self.solved(self.drift * U), self.solved(-self.K * self.exact.derivative(X))]
        return [*(q.derivative(X) for q in fluxes), *(m * q / X for q in fluxes),
                self.solved(self.capacity) * self.exact.derivative(T),
                self.solved(self.velocity) * self.exact.derivative(X),
                self.solved(self.reaction * U)]

    def derived_source(self, m: int) -> Formula:
        return sum(self.terms(m), ZERO)


@dataclass
class Boundary:
    """`keys` is what the case says. It amounts to alpha u + beta (K du/dn, or -q n) = gamma."""

    keys: dict[str, Any]
    alpha: float
    beta: float


@dataclass
class Problem:
    start: float
    layers: list[Layer]
    m: int = 0
    ends: list[Boundary] = field(default_factory=list)
    keys: dict[str, Any] = field(default_factory=dict)  # the rest of the case
    as_formulas: bool = False  # write the layers as if(x < ..., ..., ...)

    def case(self) -> dict[str, Any]:
        case = {"domain": [self.start, self.layers[-1].to], "geometry": GEOMETRIES[self.m]}
        if len(self.layers) == 1 or self.as_formulas:
            case.update(material(self.joined()))
        else:
            case["layers"] = tuple(
                {"to": layer.to, **material(layer)}
                | ({"resistance": layer.resistance} if layer.resistance else {})
                for layer in self.layers)
        sides = {side: end.keys for side, end in zip(("left", "right"), self.ends) if end.keys}
        return case | sides | self.keys

    def joined(self) -> Layer:
        """All the layers as one, with switches in its formulas."""
        whole = Layer(**vars(self.layers[-1]))
        for layer in reversed(self.layers[:-1]):
            for key, value in vars(layer).items():
                if isinstance(value, Formula):
                    setattr(whole, key, if_below(X, layer.to, value, getattr(whole, key)))
        return whole

    def exact(self, x: Array, t: float = 0.0) -> Array:
        """At an interface it is the left value, unless that x has just been given."""
        edges = [layer.to for layer in self.layers[:-1]]
        owner = np.searchsorted(edges, x)
        owner[1:] += (x[1:] == x[:-1]) & np.isin(x[1:], edges)
        values = np.empty_like(x)
        for index, layer in enumerate(self.layers):
            values[owner == index] = layer.exact(x[owner == index], t)
        return values

    def relative_error(self, x: Array, u: Array, t: float = 0.0) -> float:
        exact = self.exact(x, t)
        return float(np.max(np.abs(u - exact)) / np.max(np.abs(exact)))


def material(layer: Layer) -> dict[str, Any]:
    keys = {key: getattr(layer, key) for key, usual in DEFAULTS.items()
            if getattr(layer, key) != usual}
    source = "manufactured" if layer.source is None else layer.source
    return keys | {"exact": layer.exact, "source": source}
