"""`mimsolve operators`, read back with SciPy."""
import numpy as np
import pytest
from conftest import SINE
from scipy.io import mmread
from scipy.sparse import issparse

GRADED = 'mesh = { cells = 40; size = "1 + x"; };'


def export(mimsolve, text):
    mimsolve("operators", mimsolve.write(text))
    read = {path.stem: mmread(str(path)) for path in (mimsolve.folder / "case.out").glob("*.mtx")}
    return {name: m.toarray() if issparse(m) else m.ravel() for name, m in read.items()}


@pytest.mark.parametrize("scheme, order", [("mimetic", 2), ("mimetic", 4), ("mimetic", 6),
                                           ("mimetic", 8), ("castillo-grone", 4)])
def test_green_identity(mimsolve, scheme, order):
    method = f'scheme = "{scheme}"; order = {order};'
    files = export(mimsolve, SINE + GRADED + method)
    G, D, P, Q, B, x, nodes = (files[name] for name in [*"GDPQB", "points", "nodes"])
    assert (G.shape, D.shape) == ((41, 42), (42, 41))
    assert G @ x == pytest.approx(1, abs=1e-11)
    assert (D @ nodes)[1:-1] == pytest.approx(1, abs=1e-11)

    random = np.random.default_rng(order)
    u, v = random.normal(size=42), random.normal(size=41)
    assert u @ Q @ D @ v + v @ P @ G @ u == pytest.approx(u @ B @ v, abs=1e-11)
    # B is a boundary term: with a constant for u or v, only the ends are left.
    assert np.sum(B @ v) == pytest.approx(v[-1] - v[0], abs=1e-11)
    assert np.sum(u @ B) == pytest.approx(u[-1] - u[0], abs=1e-11)
    uniform = export(mimsolve, SINE + "mesh = { cells = 40; };" + method)
    assert B == pytest.approx(uniform["B"], abs=1e-11)


@pytest.mark.parametrize("extra", [
    GRADED + "order = 4;",
    GRADED + 'K = "1 + u^2"; geometry = "cylinder";',
    "tolerance = 1e-8; layers = ({ to = 0.4; K = 5; resistance = 0.1; }, { to = 1; });",
    'convergence = { cells = [20, 40]; schemes = ["mimetic", "support-operator"]; };',
])
def test_the_system_gives_the_solution(mimsolve, extra):
    text = SINE + extra
    if "cylinder" in extra:
        text = text.replace("[0.0, 1.0]", "[0.5, 1.0]")
    files = export(mimsolve, text)
    assert np.linalg.solve(files["system"], files["rhs"]) == pytest.approx(files["u"], abs=1e-9)
    mimsolve.solve(text)
    solution = mimsolve.table()
    assert set(zip(solution["x"], solution["u"])) <= set(zip(files["points"], files["u"]))
