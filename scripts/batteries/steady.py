"""The families of steady problems."""
import math
from dataclasses import replace

import numpy as np

from batteries.draw import LEFT, RIGHT, SIDES, Draw, short
from batteries.materials import stack
from common.formula import U, X, ZERO, atan, erf, exp, formula, log, sin, tanh
from common.problem import Boundary, Layer, Problem

# The tightest tolerance for each given order, as a power of ten. Order 0 is the solver's choice.
TIGHTEST = {0: -12, 2: -6, 4: -9, 6: -12, 8: -12}


def smooth(draw: Draw) -> Problem:
    draw.frame()
    return draw.problem([draw.material(draw.smooth() + draw.wave(3, 15))])


def floating(draw: Draw) -> Problem:
    """Fluxes at both ends, with `mean` to fix the constant."""
    draw.frame()
    layer = replace(draw.material(draw.smooth(), convection=False), reaction=ZERO)
    problem = draw.problem([layer])
    problem.ends = [draw.boundary(layer, side, "inflow") for side in SIDES]
    x, weights = np.polynomial.legendre.leggauss(30)  # type: ignore[no-untyped-call]
    x = draw.a + (draw.b - draw.a) * (x + 1) / 2
    problem.keys["mean"] = float(np.average(layer.exact(x), weights=weights * x ** draw.m))
    return problem


def source_layer(draw: Draw) -> Problem:
    """Layers at an end or inside, driven by the source."""
    draw.frame()
    shape = draw.smooth()
    for _ in range(draw.random.choice((1, 1, 2))):
        centre = draw.end(draw.open_side()) if draw.chance(0.4) else draw.inside()
        shape += draw.signed(0.3, 2) * draw.steep((X - centre) / draw.width(centre))
    return draw.problem([draw.material(shape)])


def convection_layer(draw: Draw) -> Problem:
    """An outflow layer that only the ratio of K to the velocity or the drift foretells."""
    drifting = draw.chance(0.5)
    draw.frame(curved=drifting, axis=False)
    outlet = draw.open_side()
    width = draw.width(draw.end(outlet))
    layer = Layer(draw.b, draw.u_unit * draw.smooth(), formula(draw.k_unit))
    if drifting:
        layer.K = draw.positive(draw.k_unit)
    setattr(layer, "drift" if drifting else "velocity", (2 * outlet - 1) * layer.K / width)
    draw.add_free_solution(layer, exp(-draw.depth(outlet) / width))
    return draw.problem([layer], held=[outlet if drifting else 1 - outlet])


def reaction_layer(draw: Draw) -> Problem:
    draw.frame(curved=False)
    width = draw.width(draw.a)
    draw.features.append((draw.b, width))
    layer = Layer(draw.b, draw.u_unit * draw.smooth(), formula(draw.k_unit),
                  reaction=formula(draw.k_unit / width ** 2))
    draw.add_free_solution(layer, exp(-draw.depth(LEFT) / width)
                           + draw.between(-1, 1) * exp(-draw.depth(RIGHT) / width))
    return draw.problem([layer])


def turning_point(draw: Draw) -> Problem:
    """The flow meets at a point, in a step; or with reaction, in a corner."""
    draw.frame(curved=False)
    centre = draw.inside()
    width = draw.width(centre)
    z, rate = (X - centre) / width, 2 * draw.k_unit / width ** 2
    layer = Layer(draw.b, draw.u_unit * draw.smooth(), formula(draw.k_unit),
                  velocity=-rate * (X - centre))
    if draw.chance(0.6):
        draw.add_free_solution(layer, erf(z))
    else:
        layer.reaction = formula(rate)
        corner = z * erf(z) + exp(-z ** 2) / math.sqrt(math.pi)
        draw.add_free_solution(layer, short(width / draw.length) * corner)
    return draw.problem([layer], held=SIDES)


def parting_flow(draw: Draw) -> Problem:
    """The flow leaves a turning point for layers at both ends; reaction keeps it well posed."""
    draw.frame(curved=False)
    centre, rate = draw.inside(), short(draw.k_unit / draw.length ** 2 * draw.decades(1, 6))
    shape = draw.smooth()
    for side in SIDES:
        width = short(draw.k_unit / (rate * abs(draw.end(side) - centre)), 6)
        draw.features.append((draw.end(side), width))
        shape += draw.signed(0.3, 2) * exp(-draw.depth(side) / width)
    return draw.problem([Layer(draw.b, draw.u_unit * shape, formula(draw.k_unit),
                               velocity=rate * (X - centre),
                               reaction=formula(short(rate * draw.between(0.5, 3))))])


def heater(draw: Draw) -> Problem:
    """A narrow bell of heat, often the only source."""
    draw.frame(curved=False)
    centre = draw.inside()
    width = draw.width(centre, -5, -2)
    z, power = (X - centre) / width, short(draw.u_unit * draw.signed(0.2, 5) / draw.length)
    layer = Layer(draw.b, draw.u_unit * (draw.smooth() if draw.chance(0.5) else formula(1)),
                  formula(draw.k_unit))
    bell, twice_integrated = draw.random.choice((
        (exp(-z ** 2), (math.sqrt(math.pi) * z * erf(z) + exp(-z ** 2)) / 2),
        (1 / (1 + z ** 2) ** 2, z * atan(z) / 2)))
    layer.source = layer.derived_source(0) + draw.k_unit * power / width * bell
    layer.exact -= power * width * twice_integrated
    return draw.problem([layer])


def strip_heater(draw: Draw) -> Problem:
    """A narrow strip of constant heat, written with `if`."""
    draw.frame(curved=False)
    start = draw.inside()
    stop = start + draw.width(start, -6, -2)
    power = short(draw.u_unit * draw.signed(0.2, 5) / draw.length)
    level, k = formula(short(draw.u_unit * draw.between(-1, 1))), formula(draw.k_unit)
    problem = draw.problem([
        Layer(start, level, k),
        Layer(stop, level - power / (2 * (stop - start)) * (X - start) ** 2, k),
        Layer(draw.b, level - power * (X - start - (stop - start) / 2), k)])
    problem.as_formulas = True
    return problem


def oscillation(draw: Draw) -> Problem:
    """Up to 50 waves, driven by the source; or free ones, between two resonances."""
    if draw.chance(0.5):
        draw.frame()
        return draw.problem([draw.material(draw.smooth() + draw.wave(20, 300))])
    draw.frame(curved=False)
    phase = math.pi * (draw.random.randint(1, 60) + draw.between(0.2, 0.8))
    k = short(phase / draw.length, 6)
    draw.resonance = phase / abs(math.sin(phase))
    layer = Layer(draw.b, draw.u_unit * draw.smooth(), formula(draw.k_unit),
                  reaction=formula(-draw.k_unit * k * k))
    draw.add_free_solution(layer, sin(k * draw.depth() + draw.between(0, 6.28)))
    return draw.problem([layer], fixed=SIDES)


def singular_end(draw: Draw, at_origin: bool) -> int:
    """Only at x = 0 can doubles come as close to an end as a strong singularity needs."""
    side = draw.random.choice(SIDES)
    draw.frame(curved=False, offset=-side if at_origin else None)
    draw.features.append((draw.end(side), 1e-9 * draw.length))
    return side


def root(draw: Draw) -> Problem:
    """u goes as a fractional power of the distance from an end."""
    power = draw.random.choice((0.5, 0.75, 1.25, 1.5, 1.5, 1.75, 2.5))
    side = singular_end(draw, at_origin=power < 1 or draw.chance(0.6))
    layer = draw.material(draw.smooth() + draw.signed(0.3, 2)
                          * (draw.depth(side) / draw.length) ** power)
    return draw.problem([layer], fixed=[side] if power < 1.5 or draw.end(side) != 0 else [])


def vanishing_k(draw: Draw) -> Problem:
    """K goes as a power of the distance from an end, which is closed or, below power 1, held."""
    power = draw.random.choice((0.25, 0.5, 0.5, 1, 1, 1.5, 2))
    held = power < 1 and draw.chance(0.5)
    side = singular_end(draw, at_origin=held or power < 1 or draw.chance(0.5))
    depth = draw.depth(side) / draw.length
    layer = draw.material(draw.smooth(), convection=False)
    if held:
        layer.K, layer.reaction = draw.k_unit * depth ** power, ZERO
        draw.add_free_solution(layer, depth ** (1 - power))
        return draw.problem([layer], fixed=[side])
    layer.K *= depth ** power
    problem = draw.problem([layer], held=[1 - side], fixed=[side])
    problem.ends[side] = Boundary({"inflow": 0}, 0, 1)
    return problem


def nonlinear(draw: Draw) -> Problem:
    """K that depends on u, a sink that grows with it, or a radiating end."""
    draw.frame()
    shape = draw.between(-1, 1) + draw.between(0.3, 1) * draw.wave()
    if draw.chance(0.5):
        centre = draw.inside()
        shape += draw.signed(0.3, 1) * draw.steep((X - centre) / draw.width(centre, -3, -1))
    layer, v = draw.material(shape, convection=False), U / draw.u_unit
    kind = draw.random.choice(("K", "sink", "both", "end"))
    if kind in ("K", "both"):
        layer.K *= draw.random.choice((1 + v ** 2, 2 + tanh(v), 1.5 + sin(v)))
    if kind in ("sink", "both"):
        rate = short(draw.k_unit / draw.length ** 2 * draw.decades(0, 3))
        layer.reaction = rate * draw.random.choice((1 + v ** 2, 1 + v ** 4, exp(v) + exp(-v)))
    problem = draw.problem([layer], fixed=SIDES if kind in ("K", "both") else ())
    if kind == "end" or draw.chance(0.2):
        side = draw.open_side()
        problem.ends[side] = draw.radiating(layer, side)
    return problem


def nonlinear_layer(draw: Draw) -> Problem:
    """Boundary layers made by a cubic sink, by Burgers' convection, or by K = exp(u)."""
    draw.frame(curved=False)
    side = draw.open_side()
    width = draw.width(draw.end(side))
    z, v, k = draw.depth(side) / width, U / draw.u_unit, formula(draw.k_unit)
    layer = draw.random.choice((
        Layer(draw.b, 1 / (1 + z), k, reaction=2 * k / width ** 2 * v ** 2),
        Layer(draw.b, tanh(z), k, velocity=(2 * side - 1) * 2 * k / width * v),
        Layer(draw.b, log(1 + z), k * exp(v))))
    return draw.problem([replace(layer, exact=draw.u_unit * layer.exact, source=ZERO)], fixed=SIDES)


def materials(draw: Draw) -> Problem:
    draw.frame()
    return stack(draw, draw.smooth())


FAMILIES = (smooth, source_layer, convection_layer, reaction_layer, turning_point, heater,
            materials, nonlinear, root, oscillation, vanishing_k, nonlinear_layer, parting_flow,
            strip_heater, floating, source_layer, materials)
