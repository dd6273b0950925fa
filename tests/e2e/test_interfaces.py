"""Layers, jumps written in formulas, thin films and tables."""
import math

import numpy as np
import pytest

from common.solver import solved
from known import JITTER, ORDERS, ZERO_ENDS, error_against, probes

HELD = ZERO_ENDS | {"right": {"value": 1}}
MESHES = [{"cells": 61}, {"cells": 61, "size": "1 + 2*x"}, {"cells": 61, "map": "s*(1 + s)/2"},
          {"cells": 61, "jitter": JITTER[8], "seed": 2}, {"nodes": list(np.linspace(0, 1, 62))}]


def in_series(edges, conductivities):
    """The solution from 0 to 1 across constant layers."""
    resistance = np.append(0, np.cumsum(np.diff(edges) / conductivities))
    return lambda x: np.interp(x, edges, resistance / resistance[-1])


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("mesh", MESHES, ids=["uniform", "size", "map", "jitter", "nodes"])
def test_piecewise_linear_is_exact_on_any_mesh(order, mesh):
    layers = ({"to": 0.3, "K": 2}, {"to": 0.71, "K": 0.01}, {"to": 1, "K": 50})
    answer = solved(HELD | {"layers": layers, "order": order, "mesh": mesh})
    assert error_against(answer, in_series([0, 0.3, 0.71, 1], [2, 0.01, 50])) < 1e-13


@pytest.mark.parametrize("k", [
    "if(x < 0.3, 1, 5)", "if(x <= 0.3, 1, 5)", "if(x^2 >= 0.09, 5, 1)", "1 + 4*(x > 0.3)",
    "3 + 2*sign(x - 0.3)", "5 - 4*(x > -1 && !(x > 0.3))", "max(1, 5*sign(x - 0.3))",
    "min(5, 1 + 9*(x > 0.3))", "if(abs(x) < 0.3, 1, 5)", "if(mod(x + 0.7, 2) < 1, 1, 5)"])
def test_a_jump_in_a_formula_is_a_layer(k):
    case = HELD | {"source": "exp(x)", "order": 4, "mesh": {"cells": 57}, "probes": [0.2, 0.3, 0.6]}
    layered = solved(case | {"layers": ({"to": 0.3, "K": 1}, {"to": 1, "K": 5})})
    assert probes(solved(case | {"K": k})) == pytest.approx(probes(layered), rel=1e-12)


def test_a_laminate_written_with_mod():
    answer = solved(HELD | {"K": "if(mod(x, 0.1) < 0.05, 1, 0.1)", "mesh": {"cells": 203}})
    assert error_against(answer, in_series(np.linspace(0, 1, 21), [1, 0.1] * 10)) < 1e-12


@pytest.mark.parametrize("source", ["abs(x - 0.37)", "max(x - 0.37, 0.37 - x)"])
def test_a_corner_keeps_the_order(source):
    """Order 4 is exact for a cubic on each side."""
    answer = solved(ZERO_ENDS | {"source": source, "order": 4, "mesh": {"cells": 41}})
    assert error_against(answer, lambda x: (0.37 ** 3 * (1 - x) + 0.63 ** 3 * x
                                            - abs(x - 0.37) ** 3) / 6) < 1e-12


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("width", [1e-3, 1e-6])
def test_a_film_far_thinner_than_a_cell(order, width):
    exact = in_series([0, 0.413, 0.413 + width, 1], [1, width, 1])
    layers = ({"to": 0.413}, {"to": 0.413 + width, "K": width}, {"to": 1})
    for film in ({"layers": layers}, {"K": f"if(x > 0.413 && x < {0.413 + width}, {width}, 1)"}):
        answer = solved(HELD | film | {"order": order, "mesh": {"cells": 60}})
        assert error_against(answer, exact) < 1e-14 / width
        assert answer.summary["cells"] == 60


def test_both_values_at_a_resistance():
    layers = ({"to": 0.25, "resistance": 3}, {"to": 1})
    columns = solved(HELD | {"layers": layers, "mesh": {"cells": 20}}).columns
    assert columns["u"][columns["x"] == 0.25] == pytest.approx([0.25 / 4, 3.25 / 4], rel=1e-13)


def test_point_sources_make_the_flux_jump():
    sources = ({"at": 0.7, "strength": -1}, {"at": 0.2, "strength": 3})
    answer = solved(ZERO_ENDS | {"point_sources": sources, "mesh": {"cells": 23},
                                 "probes": [0.1, 0.5, 0.9]})
    assert probes(answer, "flux") == pytest.approx([-2.1, 0.9, -0.1], rel=1e-12)


def table(folder, rows, interpolation="linear"):
    path = folder / "table.csv"
    path.write_text("".join(f"{x},{y}\n" for x, y in rows))
    return {"tables": {"data": {"file": str(path), "interpolation": interpolation}}}


def test_a_step_table_of_x(tmp_path):
    data = table(tmp_path, [(0, 1), (0.31, 7), (0.64, 0.2), (1, 0.2)], "step")
    answer = solved(HELD | data | {"K": "data(x)", "mesh": {"cells": 30}})
    assert error_against(answer, in_series([0, 0.31, 0.64, 1], [1, 7, 0.2])) < 1e-13


def test_a_linear_table_of_x_keeps_the_order(tmp_path):
    data = table(tmp_path, [(0, 1), (0.37, 2), (1, 1)])
    answer = solved(HELD | data | {"K": "data(x)", "order": 6, "mesh": {"cells": 100},
                                   "probes": [0.37]})
    assert probes(answer) == pytest.approx([0.37], rel=1e-9)
    assert probes(answer, "flux") == pytest.approx([-1 / math.log(2)], rel=1e-9)


@pytest.mark.parametrize("interpolation", ["linear", "pchip"])
def test_a_table_of_u(tmp_path, interpolation):
    data = table(tmp_path, [(u, 1 + 2 * u) for u in (-1, 0.3, 0.8, 2)], interpolation)
    answer = solved(HELD | data | {"K": "data(u)", "tolerance": 1e-9})
    assert error_against(answer, lambda x: (np.sqrt(1 + 8 * x) - 1) / 2) < 1e-9
    assert answer.messages == ""


def test_a_table_of_t(tmp_path):
    data = table(tmp_path, [(0, 0), (6, 0), (6.01, 100), (6.02, 0), (10, 0)])
    answer = solved(data | {"domain": [0, 1], "left": {"inflow": "data(t)"}, "right": {"inflow": 0},
                            "initial": 1, "time": {"end": 10}, "tolerance": 1e-6})
    assert error_against(answer, lambda x: 2 + 0 * x, 10) < 3e-6


def test_leaving_a_table_warns_once(tmp_path):
    data = table(tmp_path, [(0.2, 1), (0.4, 1)])
    answer = solved(HELD | data | {"K": "data(u)", "mesh": {"cells": 20}})
    assert error_against(answer, lambda x: x) < 1e-13
    assert sum("data" in line for line in answer.messages.splitlines()) == 1
