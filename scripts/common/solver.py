"""Writes cases, runs mimsolve on them and reads what it wrote."""
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from common.formula import Array, Formula

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("MIMSOLVE", ROOT / "build" / "mimsolve")).resolve()


def setting(value: Any) -> str:
    """A dict is a libconfig group, a list an array and a tuple a list."""
    if isinstance(value, dict):
        return "{ " + case_text(value).replace("\n", " ") + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(setting, value)) + "]"
    if isinstance(value, tuple):
        return "(\n  " + ",\n  ".join(map(setting, value)) + "\n)"
    if isinstance(value, Formula) and isinstance(value.head, float):
        return repr(value.head)
    return f'"{value}"' if isinstance(value, (str, Formula)) else str(value)


def case_text(case: dict[str, Any]) -> str:
    return "".join(f"{key} = {setting(value)};\n" for key, value in case.items())


@dataclass
class Answer:
    status: int
    messages: str
    summary: dict[str, Any]
    columns: dict[str, Array]  # t, x and u of solution.csv; empty if there is none

    def points(self, t: float | None = None) -> tuple[Array, Array]:
        """x and u at the mesh points and then the probes, at one output time if transient."""
        rows = slice(None) if t is None else self.columns["t"] == t
        probes = [probe for probe in self.summary["probes"] if t is None or probe["t"] == t]
        x, u = (np.append(self.columns[key][rows], [probe[key] for probe in probes])
                for key in "xu")
        return x, u


def read_columns(path: Path) -> dict[str, Array]:
    if not path.exists():
        return {}
    with open(path) as table:
        names = [name for name in table.readline().strip().split(",") if name in ("t", "x", "u")]
        rows = np.loadtxt(table, delimiter=",", usecols=range(len(names)), ndmin=2)
    return dict(zip(names, rows.T))


def solve(case: dict[str, Any] | Path, *options: str, timeout: float | None = None) -> Answer:
    """Raises subprocess.TimeoutExpired after `timeout` seconds."""
    name, text = (str(case), "") if isinstance(case, Path) else ("-", case_text(case))
    with tempfile.TemporaryDirectory(prefix="mimsolve-") as folder:
        output = Path(folder) / "out"
        run = subprocess.run([str(BINARY), name, "--json", "--output", str(output), *options],
                             input=text, capture_output=True, text=True, timeout=timeout)
        summary = json.loads(run.stdout) if run.stdout.endswith("}\n") else {}
        return Answer(run.returncode, run.stderr.strip(), summary,
                      read_columns(output / "solution.csv"))


def solved(case: dict[str, Any] | Path, *options: str) -> Answer:
    """As solve, for a case that must succeed."""
    answer = solve(case, *options)
    if answer.status != 0:
        raise RuntimeError(f"mimsolve exited with {answer.status}: {answer.messages}")
    return answer
