"""Stacks of materials whose solutions meet the interface conditions."""
from dataclasses import replace

from batteries.draw import Draw, short
from common.formula import X, Formula, formula
from common.problem import Problem


def interfaces(draw: Draw) -> list[float]:
    """One to four positions, and now and then a thin film after the first."""
    edges = {draw.inside() for _ in range(draw.random.randint(1, 4))}
    if draw.chance(0.4):
        edges.add(min(edges) + draw.width(min(edges), -6, -2))
    return sorted(edges)


def stack(draw: Draw, shape: Formula) -> Problem:
    """Each layer scales K by a contrast, and `shape` by its inverse, which keeps the flux."""
    as_formulas = draw.chance(0.4)
    edges = [*interfaces(draw), draw.b]
    base = draw.material(shape, convection=False)
    layers, sources = [replace(base, to=edges[0])], []
    for edge, to in zip(edges, edges[1:]):
        before, contrast = layers[-1], draw.decades(-2.5, 2.5)
        layer = replace(base, to=to, K=contrast * base.K, exact=base.exact / contrast)
        layer.reaction *= draw.decades(-1, 1)
        flux = before.flux().replace(X, edge)
        if not as_formulas and draw.chance(0.3):
            before.resistance = short(draw.decades(-2, 1) * draw.length / draw.k_unit)
        elif not as_formulas and draw.chance(0.3):
            strength = short(draw.signed(0.5, 5) * draw.k_unit * draw.u_unit / draw.length)
            sources.append({"at": edge, "strength": strength})
            flux += strength
        kink = (layer.flux().replace(X, edge) - flux) / layer.K.replace(X, edge)
        layer.exact += kink * (X - edge) if sources else formula(0)
        jump = (before.exact - layer.exact).replace(X, edge) - before.resistance * flux
        layer.exact += jump
        layers.append(layer)
    problem = draw.problem(layers)
    problem.as_formulas = as_formulas
    if sources:
        problem.keys["point_sources"] = tuple(sources)
    return problem
