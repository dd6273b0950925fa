"""True error against time, for one steady and one transient problem."""
import math
import subprocess
from statistics import median
from typing import Callable

from benchmarks.cash import Collocation, solve_seconds
from benchmarks.cash_problems import problems
from benchmarks.front import FRONT, Lines
from benchmarks.search import attempt, blind_case
from benchmarks.timing import Bench, seconds_of
from common.problem import Problem

Curve = list[tuple[float, float]]  # seconds and true error
SETTINGS = """
set terminal svg size 900,420 font 'sans,13' background 'white'
set multiplot layout 1,2
set logscale xy
set format xy '10^{%T}'
set grid linecolor '#cccccc'
set key below noenhanced
set xlabel 'seconds'
set ylabel 'true relative error'
set style data linespoints
set linetype 1 linecolor '#0072b2' linewidth 2 pointtype 7 pointsize 0.6
set linetype 2 linecolor '#d55e00' linewidth 2 pointtype 5 pointsize 0.6
"""


def typical(bench: Bench, timed: Callable[[], float]) -> float:
    return median(bench.in_turns(timed)[0])


def our_curve(bench: Bench, problem: Problem, exponents: range) -> Curve:
    return [(typical(bench, lambda: solve_seconds(bench, blind_case(problem, tolerance))),
             attempt(problem, tolerance)[1]) for tolerance in (10.0 ** -k for k in exponents)]


def collocation_curve(bench: Bench, scipy: Collocation) -> Curve:
    nodes, _ = scipy.best_setting()
    return [(typical(bench, lambda: seconds_of(lambda: scipy.solve(nodes, tolerance))), error)
            for tolerance in (10.0 ** -k for k in range(8))
            if math.isfinite(error := scipy.error(nodes, tolerance))]


def lines_point(cells: int) -> tuple[float, float]:
    """The steps are the longest that add no more than a fifth to the error of the mesh."""
    lines, tolerance = Lines(cells), 1e-2
    floor = lines.error(1 / cells ** 2)
    while (error := lines.error(tolerance)) > 1.2 * floor:
        tolerance /= 3
    return seconds_of(lambda: lines.solve(tolerance)), error


def panel(title: str, rival: str, ours: Curve, theirs: Curve) -> str:
    data = "".join("".join(f"{seconds} {error}\n" for seconds, error in curve) + "e\n"
                   for curve in (ours, theirs))
    return f'set title "{title}"\nplot "-" title "mimsolve", "-" title "{rival}"\n{data}'


def plot(bench: Bench) -> None:
    """True error against time"""
    cash = problems()[6]
    script = (SETTINGS
              + panel("Cash's problem 6", "solve_bvp",
                      our_curve(bench, cash.problem(), range(2, 13)),
                      collocation_curve(bench, Collocation(cash)))
              + panel("Moving front", "method of lines, BDF", our_curve(bench, FRONT, range(2, 9)),
                      [lines_point(500 * 2 ** k) for k in range(6)]))
    drawn = subprocess.run(["gnuplot"], input=script + "unset multiplot\n", text=True, check=True,
                           stdout=subprocess.PIPE)
    bench.plot.write_text(drawn.stdout)
    print(f"Wrote {bench.plot}\n")
