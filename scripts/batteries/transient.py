"""The families of transient problems. Each runs from t = 0 to the problem's own `duration`."""
import math
from dataclasses import replace

from batteries.draw import LEFT, RIGHT, SIDES, Draw, short
from batteries.materials import stack
from common.formula import T, U, X, ZERO, Formula, cos, erf, exp, formula, if_below, sin, tanh
from common.problem import Layer, Problem

# The tightest tolerance for each given order, as a power of ten. Order 0 is the solver's choice.
TIGHTEST = {0: -8, 2: -4, 4: -6, 6: -8, 8: -8}


def duration(draw: Draw) -> float:
    return short(10 ** draw.random.uniform(-4, 5)) if draw.length != 1 else 1.0


def diffusing(draw: Draw, end: float, fourier: float) -> float:
    """The capacity with which heat spreads over sqrt(fourier) of the domain by the end."""
    return short(draw.k_unit * end / (fourier * draw.length ** 2))


def timed(draw: Draw, problem: Problem, end: float, *outputs: float) -> Problem:
    times = {short(end * draw.between(0.02, 0.98)) for _ in range(draw.random.randint(0, 3))}
    problem.keys["time"] = {"end": end, "outputs": sorted({*times, *outputs, end})}
    problem.keys.setdefault("initial", "manufactured")
    return problem


def swaying(draw: Draw, end: float) -> Formula:
    """A smooth solution whose values and fluxes at the ends change with time."""
    clock = short(draw.between(1, 25) / end) * T + draw.between(0, 6.28)
    return draw.signed(0.5, 1.5) + draw.between(0.2, 1) * draw.wave() * sin(clock)


def storing(draw: Draw, shape: Formula, end: float, convection: bool = True) -> Layer:
    capacity = draw.positive(diffusing(draw, end, draw.decades(-2, 1)))
    return replace(draw.material(shape, convection), capacity=capacity)


def plain(draw: Draw, shape: Formula, capacity: float) -> Layer:
    """Constant coefficients and no source."""
    return Layer(draw.b, draw.u_unit * shape, formula(draw.k_unit), formula(capacity), source=ZERO)


def moving_ends(draw: Draw) -> Problem:
    draw.frame()
    end = duration(draw)
    return timed(draw, draw.problem([storing(draw, swaying(draw, end), end)]), end)


def front(draw: Draw) -> Problem:
    """A step or spike that the source drags through the domain."""
    draw.frame()
    end, start = duration(draw), draw.inside()
    z = (X - start - short((draw.inside() - start) / end) * T) / draw.width(start, -2.5, -1)
    return timed(draw, draw.problem([storing(draw, draw.smooth() + draw.steep(z), end)]), end)


def spreading_spot(draw: Draw) -> Problem:
    """The heat kernel from a narrow start: on the axis, or carried along a slab."""
    draw.frame(offset=0)
    end = duration(draw)
    centre = 0 if draw.m else draw.inside()
    capacity = diffusing(draw, end, draw.decades(-3.5, -1))
    speed = 0 if draw.m else short((draw.inside() - centre) / end)
    square = draw.width(centre, -3, -1) ** 2
    spread = square + 4 * draw.k_unit / capacity * T
    shape = (square / spread) ** ((draw.m + 1) / 2) * exp(-(X - centre - speed * T) ** 2 / spread)
    layer = replace(plain(draw, shape, capacity), velocity=formula(capacity * speed))
    return timed(draw, draw.problem([layer], held=SIDES), end)


def decay(draw: Draw) -> Problem:
    """Two free modes of a slab; the slower falls by a factor of up to 100."""
    draw.frame(curved=False)
    end, slow = duration(draw), draw.between(1, 5)
    capacity = diffusing(draw, end, draw.between(0.3, 4.6) / slow ** 2)
    shape = ZERO
    for waves in (slow, slow * draw.between(2, 10)):
        k = short(waves / draw.length)
        shape += (cos(k * draw.depth() + draw.between(0, 6.28))
                  * exp(-draw.k_unit * k * k / capacity * T))
    return timed(draw, draw.problem([plain(draw, shape, capacity)]), end)


def quench(draw: Draw) -> Problem:
    """A jump in the initial data, inside or against the value at an end."""
    draw.frame(curved=False)
    end = duration(draw)
    capacity = diffusing(draw, end, draw.decades(-5, -3.7))
    side = draw.random.choice((LEFT, RIGHT, None))
    centre = draw.inside() if side is None else draw.end(side)
    draw.features.append((centre, math.sqrt(draw.k_unit * end / capacity)))
    level = draw.between(-1, 1)
    shape = level + erf((X - centre) / (4 * draw.k_unit / capacity * T) ** 0.5)
    problem = draw.problem([plain(draw, shape, capacity)], fixed=SIDES)
    below, above = (draw.u_unit * (level + step) for step in (-1, 1))
    problem.keys["initial"] = (if_below(X, centre, below, above) if side is None
                               else (above, below)[side])
    for at, boundary in zip(SIDES, problem.ends):
        boundary.keys = {"value": problem.layers[0].exact.replace(X, draw.end(at))}
    return timed(draw, problem, end)


def pulse(draw: Draw) -> Problem:
    """A short pulse of the source, smooth or switched, late in a quiet run of a closed box."""
    draw.frame()
    end = duration(draw)
    when, span = short(end * draw.between(0.3, 0.9)), short(end * draw.decades(-4, -1.7))
    z = (T - when) / span
    rise = erf(z) if draw.chance(0.5) else if_below(T, when, 0, if_below(T, when + span, z, 1))
    layer = storing(draw, draw.between(2, 3) + draw.signed(0.3, 1) * rise, end, convection=False)
    layer.reaction = ZERO
    problem = draw.problem([layer])
    problem.ends = [draw.boundary(layer, side, "inflow") for side in SIDES]
    return timed(draw, problem, end)


def materials(draw: Draw) -> Problem:
    draw.frame()
    end = duration(draw)
    problem = stack(draw, swaying(draw, end))
    for layer in problem.layers:
        layer.capacity = formula(diffusing(draw, end, draw.decades(-2, 1)))
        layer.source = None if draw.manufactured else layer.derived_source(draw.m)
    return timed(draw, problem, end)


def nonlinear(draw: Draw) -> Problem:
    """K, capacity or a sink that depends on u, and perhaps a radiating end."""
    draw.frame()
    end = duration(draw)
    layer, v = storing(draw, swaying(draw, end), end, convection=False), U / draw.u_unit
    layer.reaction = layer.reaction * (1 + v ** 2)
    layer.K *= draw.random.choice((1 + v ** 2, 2 + tanh(v), exp(v / 2)))
    layer.capacity *= draw.random.choice((formula(1), 1 + v ** 2 / 2))
    problem = draw.problem([layer], fixed=SIDES)
    if draw.chance(0.5):
        side = draw.open_side()
        problem.ends[side] = draw.radiating(layer, side)
    return timed(draw, problem, end)


def travelling_wave(draw: Draw) -> Problem:
    """Free fronts of Burgers' and Nagumo's equations. Both states of each are stable."""
    draw.frame(curved=False)
    end, start = duration(draw), short(draw.a + draw.length * draw.between(0.15, 0.35), 6)
    width, v = draw.width(start, -2.3, -1.3), U / draw.u_unit
    speed = short(draw.length * draw.between(0.2, 0.5) / end)
    shape = (1 - tanh((X - start - speed * T) / width)) / 2
    if draw.chance(0.5):
        layer = plain(draw, shape, 2 * draw.k_unit / (width * speed))
        layer.velocity = 4 * draw.k_unit / width * v
    else:
        threshold = draw.between(0.1, 0.4)
        layer = plain(draw, shape, 2 * draw.k_unit * (1 - 2 * threshold) / (width * speed))
        layer.reaction = 8 * draw.k_unit / width ** 2 * (1 - v) * (threshold - v)
    return timed(draw, draw.problem([layer], fixed=SIDES), end)


FAMILIES = (moving_ends, front, spreading_spot, decay, quench, pulse, materials, nonlinear,
            travelling_wave)
