#!/usr/bin/python3
"""Solves seeded problems with known solutions, and checks the promise of `tolerance`.

A run is solved (exit 0, true error within the promise), refused (exit 3), wrong (exit 0, error
beyond the promise) or broken (anything else). The bar: none wrong or broken, and 99% solved.
MIMSOLVE names the program; the default is build/mimsolve.
"""
import argparse
import functools
import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Sequence

import numpy as np

from batteries.trial import BATTERIES, BROKEN, REFUSED, SOLVED, WRONG, Trial, pose, run_trial
from common.solver import case_text
from common.table import print_table

VERDICTS = (SOLVED, REFUSED, WRONG, BROKEN)
PERCENTILES = (0, 5, 50, 95, 100)
ROUND_OFF = 1e-14  # a true error below this says nothing about the estimate


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("battery", choices=BATTERIES)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help="how many seeds (2000 steady, 300 transient)")
    parser.add_argument("--family", help="run only those of the seeds that are of this family")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--timeout", type=float, default=120, help="seconds for one problem")
    parser.add_argument("--below-floor", action="store_true",
                        help="keep tolerances below the round-off floor; any may be refused")
    parser.add_argument("--dump", type=int, metavar="SEED", help="print this seed's case file")
    parser.add_argument("--verbose", action="store_true", help="list the solved problems too")
    return parser.parse_args()


def describe(trial: Trial) -> str:
    text = f"seed {trial.seed} {trial.family}: {trial.verdict} at tolerance {trial.tolerance:g}"
    if trial.cells:
        text += (f", error {trial.error:.2e}, estimate {trial.estimate:.2e}, {trial.cells} cells, "
                 f"{trial.seconds:.3f} s")
    return " ".join([text, *trial.message.splitlines()[-1:]])


def family_row(name: str, trials: Sequence[Trial]) -> list[object]:
    answered = [trial for trial in trials if trial.cells]
    cells = [trial.cells for trial in answered] or [0]
    worst = max((trial.error / trial.tolerance for trial in answered), default=math.nan)
    counts = [sum(trial.verdict == verdict for trial in trials) for verdict in VERDICTS]
    return [name, *counts, f"{np.median(cells):.0f}", max(cells), f"{worst:.2f}"]


def spread_row(name: str, values: Sequence[float]) -> list[str]:
    return [name, *(f"{value:.4g}" for value in np.percentile(values or [math.nan], PERCENTILES))]


def report(trials: Sequence[Trial]) -> None:
    rows = [family_row(name, [trial for trial in trials if trial.family == name])
            for name in sorted({trial.family for trial in trials})]
    print_table(["family", *VERDICTS, "median cells", "most cells", "worst error / tolerance"],
                [*rows, family_row("all", trials)])
    answered = [trial for trial in trials if trial.cells]
    print_table(["", "least", "5%", "median", "95%", "most"], [
        spread_row("effectivity", [trial.estimate / trial.error for trial in answered
                                   if trial.error > ROUND_OFF and math.isfinite(trial.estimate)]),
        spread_row("cells", [trial.cells for trial in answered]),
        spread_row("milliseconds", [1e3 * trial.seconds for trial in answered])])
    print(f"Draws left out as below the round-off floor: {sum(t.left_out for t in trials)}")


def main() -> int:
    options = parse_arguments()
    battery = BATTERIES[options.battery]
    if options.dump is not None:
        problem, trial = pose(battery, options.dump, options.below_floor)
        print(f"# Seed {trial.seed}: {trial.family}\n{case_text(problem.case())}", end="")
        return 0
    seeds = [seed for seed in range(options.first, options.first + (options.count or battery.count))
             if options.family in (None, battery.families[seed % len(battery.families)].__name__)]
    if not seeds:
        sys.exit("no seed in that range is of that family")
    trials = []
    with ProcessPoolExecutor(options.jobs) as pool:
        run = functools.partial(run_trial, battery, options.below_floor, options.timeout)
        for trial in pool.map(run, seeds):
            trials.append(trial)
            if options.verbose or trial.verdict != SOLVED:
                print(describe(trial), flush=True)
    report(trials)
    verdicts = [trial.verdict for trial in trials]
    enough = options.below_floor or verdicts.count(SOLVED) >= 0.99 * len(trials)
    met = enough and WRONG not in verdicts and BROKEN not in verdicts
    print("The bar is met." if met else "The bar is MISSED.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
