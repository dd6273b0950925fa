"""The figures printed in the papers."""
import subprocess
import sys

import pytest

from common.formula import T, X, atan
from common.solver import ROOT, solved
from known import error_against
from papers import FRONT, LAYER

CASES = ROOT / "cases"
FRONT_EXACT = (1 - X) * (atan(250 * (X - T)) + atan(250 * T))


def study(name, *options):
    return solved(CASES / "papers" / f"{name}.cfg", "--no-files", *options).summary


def errors_of(summary, scheme):
    return [run["error_max"] for run in summary["convergence"] if run["scheme"] == scheme]


def front_errors(answer):
    return [error_against(answer, lambda x: FRONT_EXACT(x, t), t) for t in FRONT]


@pytest.mark.parametrize("name, scheme, column", [
    ("2005-table-1", "mimetic", "mimetic"),
    ("2005-table-1", "support-operator", "support-operator"),
    ("2008-table-1", "taylor", "mimetic")])
def test_table_1_to_one_in_the_last_digit(name, scheme, column):
    assert errors_of(study(name), scheme) == pytest.approx(LAYER[column][0], abs=1e-4)


def test_2005_schemes_are_of_second_order():
    runs = study("2005-table-1", "--cells", "512,1024")["convergence"]
    assert [run["rate_max"] for run in runs[1::2]] == pytest.approx([2, 2, 2], abs=0.05)


def test_2009_design_order_and_the_gain_from_adapting():
    uniform, adapted = study("2009-uniform"), study("2009-adapted")
    for runs in (uniform["convergence"], adapted["convergence"]):
        finest = [run for run in runs if run["cells"] == runs[-1]["cells"]]
        assert [run["rate_max"] > run["order"] - 0.1 for run in finest] == [True] * 2
    # Figure 4.2: 50 adapted cells do better than 1,000 uniform ones.
    assert adapted["convergence"][0]["error_max"] < uniform["convergence"][0]["error_max"]


def test_2019_adaptive_front_beats_table_1():
    answer = solved(CASES / "moving-front-adaptive.cfg")
    assert max(snapshot["cells"] for snapshot in answer.summary["snapshots"]) + 1 <= 115
    for error, published in zip(front_errors(answer), FRONT.values()):
        assert error <= 0.6 * published[3]


def test_2019_uniform_meshes_of_figure_5():
    coarse, fine = (front_errors(solved(CASES / f"moving-front-uniform-{cells}.cfg"))
                    for cells in (300, 500))
    assert all(error <= published[3] for error, published in zip(fine, FRONT.values()))
    assert max(coarse) > max(fine)


def test_2019_front_to_five_digits():
    answer = solved(CASES / "moving-front-to-tolerance.cfg")
    assert max(front_errors(answer)) <= 3e-5
    assert max(snapshot["cells"] for snapshot in answer.summary["snapshots"]) <= 1000


def test_script_prints_every_table():
    run = subprocess.run([sys.executable, "-B", ROOT / "scripts" / "papers.py"],
                         capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stdout.count("###") == 7
    assert "0.0794" in run.stdout and "0.0793" in run.stdout and "effectivity" in run.stdout
