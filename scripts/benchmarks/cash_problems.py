"""The linear problems of Cash's test set, numbered as there. Problem 15 has no elementary solution.

Small parameters make layers 1e-3 to 1e-4 wide, or 1e-2 in problem 9.
"""
import math
from dataclasses import dataclass

from common.formula import X, Formula, Term, cos, erf, exp, formula, sin
from common.problem import Boundary, Layer, Problem

PI = math.pi


@dataclass
class Cash:
    """a y'' + b y' + c y = f, with the values of `exact` at both ends."""

    domain: tuple[float, float]
    a: Term
    b: Term
    c: Term
    f: Term
    exact: Formula

    def problem(self) -> Problem:
        a, b, c, f = map(formula, (self.a, self.b, self.c, self.f))
        layer = Layer(self.domain[1], self.exact, K=a, velocity=a.derivative(X) - b, reaction=-c,
                      source=-f)
        ends = [Boundary({"value": self.exact.at(x)}, 1, 0) for x in self.domain]
        return Problem(self.domain[0], [layer], ends=ends)


def problems() -> dict[int, Cash]:
    """Terms of the solutions that are below 1e-300 are left out."""
    unit, both = (0.0, 1.0), (-1.0, 1.0)
    wave, slope = cos(PI * X), PI * sin(PI * X)
    eps, tiny, root = 1e-4, 1e-6, 1e-3
    forcing, step = -(1 + tiny * PI ** 2) * wave, erf(X / math.sqrt(2 * tiny))
    corner = X * step + math.sqrt(2 * tiny / PI) * exp(-X ** 2 / (2 * tiny))
    left, right = exp(-(X + 1) / root), exp((X - 1) / root)
    return {
        1: Cash(unit, tiny, 0, -1, 0, exp(-X / root) - exp((X - 2) / root)),
        2: Cash(unit, eps, -1, 0, 0, 1 - exp((X - 1) / eps)),
        3: Cash(both, eps, 2 + wave, -1, -(1 + eps * PI ** 2) * wave - (2 + wave) * slope, wave),
        4: Cash(both, eps, 1, -1 - eps, 0, exp(X - 1) + exp(-(1 + eps) * (1 + X) / eps)),
        5: Cash(both, eps, -X, -1, -(1 + eps * PI ** 2) * wave + X * slope, wave),
        6: Cash(both, tiny, X, 0, -tiny * PI ** 2 * wave - X * slope, wave + step),
        7: Cash(both, tiny, X, -1, forcing - X * slope, wave + X + corner),
        8: Cash(unit, eps, 1, 0, 0, 2 - exp(-X / eps)),
        9: Cash(both, eps + X ** 2, 4 * X, 2, 0, 1 / (eps + X ** 2)),
        10: Cash(both, tiny, X, 0, 0, 1 + step),
        11: Cash(both, tiny, 0, -1, forcing, wave),
        12: Cash(both, tiny, 0, -1, forcing, wave + right),
        13: Cash(both, tiny, 0, -1, forcing, wave + left),
        14: Cash(both, tiny, 0, -1, forcing, wave + left + right),
        16: Cash(unit, 1 / 19 ** 2, 0, PI ** 2 / 4, 0, sin(19 * PI / 2 * X)),
        17: Cash((-0.1, 0.1), 1, 0, 3 * tiny / (tiny + X ** 2) ** 2, 0, X / (tiny + X ** 2) ** 0.5),
        18: Cash(unit, eps, 1, 0, 0, exp(-X / eps)),
    }
