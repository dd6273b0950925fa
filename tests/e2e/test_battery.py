"""Quick slices of the seeded batteries; `make battery` runs them whole."""
import os
import subprocess
import sys

import pytest

from conftest import BINARY, ROOT


def battery(*arguments, **options):
    return subprocess.run([sys.executable, "-B", ROOT / "scripts" / "battery.py", *arguments],
                          capture_output=True, text=True, **options)


@pytest.mark.parametrize("name, count", [("steady", 68), ("transient", 9)])
def test_slice_meets_the_bar(name, count):
    run = battery(name, "--count", str(count))
    assert run.returncode == 0, run.stdout + run.stderr
    assert "The bar is met." in run.stdout


def test_battery_catches_a_solver_that_stops_early(tmp_path):
    careless = tmp_path / "careless"
    careless.write_text(f'#!/bin/sh\nexec "{BINARY}" "$@" --set tolerance=0.1 --set order=2\n')
    careless.chmod(0o755)
    run = battery("steady", "--count", "4", env={**os.environ, "MIMSOLVE": str(careless)})
    assert run.returncode == 1
    assert "wrong at tolerance" in run.stdout
