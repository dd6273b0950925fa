"""Formulas that print in mimsolve's syntax, but are evaluated and differentiated without it."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
EVALUATORS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
    "exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "tanh": np.tanh,
    "atan": np.arctan, "erf": np.vectorize(math.erf, otypes=[float]),
    "if": lambda a, b, below, otherwise: np.where(a < b, below, otherwise),
}


@dataclass(frozen=True)
class Formula:
    """A number, a variable, or an operator or function with its arguments."""

    head: str | float
    arguments: tuple[Formula, ...] = ()

    def __add__(self, other: Term) -> Formula:
        return combine("+", self, other)

    def __radd__(self, other: Term) -> Formula:
        return combine("+", other, self)

    def __sub__(self, other: Term) -> Formula:
        return combine("-", self, other)

    def __rsub__(self, other: Term) -> Formula:
        return combine("-", other, self)

    def __mul__(self, other: Term) -> Formula:
        return combine("*", self, other)

    def __rmul__(self, other: Term) -> Formula:
        return combine("*", other, self)

    def __truediv__(self, other: Term) -> Formula:
        return combine("/", self, other)

    def __rtruediv__(self, other: Term) -> Formula:
        return combine("/", other, self)

    def __pow__(self, power: float) -> Formula:
        return combine("^", self, power)

    def __neg__(self) -> Formula:
        return combine("*", -1, self)

    def __str__(self) -> str:
        if isinstance(self.head, float):
            return repr(self.head).removesuffix(".0")
        if not self.arguments:
            return self.head
        if self.head == "if":
            return "if({} < {}, {}, {})".format(*self.arguments)
        if self.head not in PRECEDENCE:
            return f"{self.head}({self.arguments[0]})"
        level = PRECEDENCE[self.head]
        left = self.arguments[0].operand(level + (self.head == "^"))
        right = self.arguments[1].operand(level + 1)
        return f"{left} {self.head} {right}" if level == 1 else f"{left}{self.head}{right}"

    def operand(self, level: int) -> str:
        """The text, in brackets if it binds more loosely than `level`."""
        if isinstance(self.head, float):
            loose = self.head < 0
        else:
            loose = PRECEDENCE.get(self.head, level) < level
        return f"({self})" if loose else str(self)

    def __call__(self, x: Array | float, t: float = 0.0) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self.evaluate({"x": x, "t": t}) + np.zeros_like(x), dtype=float)

    def at(self, x: float, t: float = 0.0) -> float:
        return float(self(float(x), t))

    def evaluate(self, variables: dict[str, Any]) -> Any:
        if isinstance(self.head, float):
            return self.head
        if not self.arguments:
            return variables[self.head]
        return EVALUATORS[self.head](*(a.evaluate(variables) for a in self.arguments))

    def replace(self, variable: Formula, term: Term) -> Formula:
        if not self.arguments:
            return formula(term) if self == variable else self
        return combine(str(self.head), *(a.replace(variable, term) for a in self.arguments))

    def derivative(self, variable: Formula) -> Formula:
        if not self.arguments:
            return ONE if self == variable else ZERO
        a, b = self.arguments[0], self.arguments[-1]
        if self.head == "if":
            return if_below(a, self.arguments[1], self.arguments[2].derivative(variable),
                            b.derivative(variable))
        da = a.derivative(variable)
        if self.head not in PRECEDENCE:
            return SLOPES[str(self.head)](a) * da
        if self.head == "^":
            return b * combine("^", a, b - 1) * da
        db = b.derivative(variable)
        if self.head == "*":
            return da * b + a * db
        if self.head == "/":
            return da / b - a * db / b ** 2
        return combine(str(self.head), da, db)


Term = Formula | float
X, T, U = Formula("x"), Formula("t"), Formula("u")
ZERO, ONE = Formula(0.0), Formula(1.0)


def formula(term: Term) -> Formula:
    return term if isinstance(term, Formula) else Formula(float(term))


def combine(head: str, *terms: Term) -> Formula:
    """Applies an operator or function, folding constants, zeros and ones."""
    arguments = tuple(map(formula, terms))
    a, b = arguments[0], arguments[-1]
    if (head in ("*", "/") and a == ZERO) or (head == "*" and b == ZERO):
        return ZERO
    if (head in ("+", "-") and b == ZERO) or (head in ("*", "/", "^") and b == ONE):
        return a
    if (head, a) in (("+", ZERO), ("*", ONE)) or (head == "if" and arguments[2] == b):
        return b
    if head == "^" and b == ZERO:
        return ONE
    result = Formula(head, arguments)
    if all(isinstance(argument.head, float) for argument in arguments):
        return formula(result.at(0))
    return result


def if_below(a: Term, b: Term, below: Term, otherwise: Term) -> Formula:
    return combine("if", a, b, below, otherwise)


def function(name: str) -> Callable[[Term], Formula]:
    return lambda argument: combine(name, argument)


exp, log, sin, cos, tanh, atan, erf = map(function, "exp log sin cos tanh atan erf".split())

SLOPES: dict[str, Callable[[Formula], Formula]] = {
    "exp": exp,
    "log": lambda a: 1 / a,
    "sin": cos,
    "cos": lambda a: -sin(a),
    "tanh": lambda a: 1 - tanh(a) ** 2,
    "atan": lambda a: 1 / (1 + a ** 2),
    "erf": lambda a: 2 / math.sqrt(math.pi) * exp(-a ** 2),
}
