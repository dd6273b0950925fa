"""Refinement studies in space and time."""
import numpy as np
import pytest
from conftest import DECAY, SINE
from pytest import approx

STUDY = SINE + "convergence = { cells = [40, 60, 120, 200]; orders = [2, 4]; };\n"


def column(summary, name):
    return [row[name] for row in summary["convergence"]]


def without_exact(case):
    return "\n".join(line for line in case.splitlines() if not line.startswith("exact"))


def test_rates_and_fits_follow_from_the_errors(mimsolve):
    summary = mimsolve.solve(STUDY)
    table = mimsolve.table("convergence.csv")
    assert ",".join(table) == "scheme,order,cells,error_max,error_l2,rate_max,rate_l2"
    assert table == {name: column(summary, name) for name in table}
    assert (summary["order"], summary["cells"], len(mimsolve.table()["x"])) == (4, 200, 202)
    assert len(summary["fits"]) == 4
    for fit in summary["fits"]:
        rows = slice(0, 4) if fit["order"] == 2 else slice(4, 8)
        log_h = -np.log(table["cells"][rows])
        log_error = np.log(table[f"error_{fit['norm']}"][rows])
        assert [fit["rate"], np.log(fit["constant"])] == approx(np.polyfit(log_h, log_error, 1))
        first, *rates = table[f"rate_{fit['norm']}"][rows]
        assert first is None and rates == approx(np.diff(log_error) / np.diff(log_h))
        assert rates[-1] == approx(fit["order"], abs=0.3)


GAP = """
domain = [0.0, 2.0]; source = "2*x^2 + 1"; left = { value = 0; }; right = { inflow = 0; };
define = { F = "22*x/3 - x^4/6 - x^2/2"; };
layers = ({ to = 1; resistance = 3; }, { to = 2; });
exact = "F + if(x > 1, 17, 0)";
convergence = { cells = [40, 80, 160, 320]; };
"""


@pytest.mark.parametrize("case", [STUDY, GAP])
def test_errors_estimated_without_exact_are_near_the_true_ones(mimsolve, case):
    true, estimated = mimsolve.solve(case), mimsolve.solve(without_exact(case))
    assert column(estimated, "error_l2") == approx(column(true, "error_l2"), rel=0.2)
    assert column(estimated, "rate_max")[-1] == approx(estimated["order"], abs=0.3)
    assert estimated["error"] is None


def test_cells_option_makes_a_study_of_an_adaptive_case(mimsolve):
    summary = mimsolve.solve(SINE + "tolerance = 1e-9; order = 2;", "--cells", "16,1e2")
    assert column(summary, "cells") == [16, 100] and summary["estimate"] is None


def test_a_scheme_runs_only_at_the_orders_that_it_has(mimsolve):
    summary = mimsolve.solve(STUDY, "--set", 'convergence.schemes=["taylor", "mimetic"]')
    assert list(zip(column(summary, "scheme"), column(summary, "order")))[::4] == [
        ("taylor", 2), ("mimetic", 2), ("mimetic", 4)]


def test_a_warning_is_printed_once_in_a_study(mimsolve):
    process = mimsolve(mimsolve.write(SINE + "velocity = 900;"), "--cells", "16,32,64")
    assert process.stderr.count("Peclet") == 1


@pytest.mark.parametrize("method, order", [("backward-euler", 1), ("crank-nicolson", 2)])
@pytest.mark.parametrize("case", [DECAY, without_exact(DECAY)])
def test_a_study_in_time(mimsolve, case, method, order):
    summary = mimsolve.solve(case + f"""
        order = 8; mesh = {{ cells = 40; }}; time = {{ end = 1; method = "{method}"; }};
        convergence = {{ steps = [0.05, 0.025, 0.01]; }};""")
    assert column(summary, "rate_max")[-1] == approx(order, abs=0.1)
    assert summary["fits"][0]["rate"] == approx(order, abs=0.1)
    assert mimsolve.table("convergence.csv")["step"] == [0.05, 0.025, 0.01]
    assert summary["steps"] == 100 and set(mimsolve.table()["t"]) == {1}


def test_a_study_in_space_of_a_transient_case(mimsolve):
    summary = mimsolve.solve(DECAY + "order = 2; time = { end = 1; tolerance = 1e-9; };",
                             "--cells", "20,40,80")
    assert column(summary, "rate_l2")[-1] == approx(2, abs=0.15)


def test_tables_are_aligned_and_agree_in_every_style(mimsolve):
    errors = column(mimsolve.solve(STUDY), "error_max")
    text = mimsolve("case.cfg").stdout.split("Convergence\n")[1].splitlines()[:9]
    assert len(set(map(len, text))) == 1
    assert [float(line.split()[3]) for line in text[1:]] == approx(errors, rel=1e-4)

    markdown = mimsolve("case.cfg", "--table", "markdown").stdout.splitlines()
    assert set(markdown[1]) == set("|-: ") and {line.count("|") for line in markdown} == {8}
    assert [float(line.split("|")[4]) for line in markdown[2:]] == approx(errors, rel=1e-4)

    latex = mimsolve("case.cfg", "--table", "latex").stdout.splitlines()
    assert (latex[0], latex[-1]) == (r"\begin{tabular}{lrrrrrr}", r"\end{tabular}")
    cells = [line.split("&")[3].strip(" $}").replace(r" \times 10^{", "e") for line in latex[4:-2]]
    assert list(map(float, cells)) == approx(errors, rel=1e-4)
