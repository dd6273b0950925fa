#!/usr/bin/env python3
"""Show how the cost of a run grows when its input is ten times as large.

usage: input_scaling.py [BINARY]

Prints a Markdown table. A time is the least processor time of several whole runs.
"""
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

ENDS = "domain = [0, 1]; left = { value = 0; }; right = { value = 1; };\n"
MESH = "mesh = { cells = 16; };\n"
REPEATS = 5

Files = dict[str, str]


def comments(size: int) -> Files:
    return {"case.cfg": ENDS + MESH + ("# " + "-" * 77 + "\n") * (size // 80)}


def parameters(size: int) -> Files:
    chain = "".join(f'p{i} = "p{i + 1} + 1";\n' for i in range(size))
    return {"case.cfg": ENDS + MESH + f'K = "p0"; parameters = {{ {chain} p{size} = 1; }};'}


def definitions(size: int) -> Files:
    chain = "".join(f'f{i} = "sin(f{i + 1})";\n' for i in range(size))
    return {"case.cfg": ENDS + MESH + f'define = {{ {chain} f{size} = "x"; }};\n'
                                      'exact = "f0"; source = "manufactured";'}


def formula(size: int) -> Files:
    terms = "+".join(f"sin({i}*x)" for i in range(size))
    return {"case.cfg": ENDS + MESH + f'source = "{terms}";'}


def layers(size: int) -> Files:
    items = ",\n".join(f"{{ to = {i / size}; K = {i}; cells = 8; }}" for i in range(1, size + 1))
    return {"case.cfg": ENDS + f"layers = ({items});"}


def node_list(size: int) -> Files:
    return {"case.cfg": ENDS + f"mesh = {{ nodes = {[i / size for i in range(size + 1)]}; }};"}


def node_file(size: int) -> Files:
    return {"case.cfg": ENDS + 'mesh = { nodes = "x.txt"; };',
            "x.txt": "".join(f"{i / size}\n" for i in range(size + 1))}


def table(size: int) -> Files:
    return {"case.cfg": ENDS + MESH + 'tables = { k = { file = "k.csv"; }; }; K = "k(u)";',
            "k.csv": "".join(f"{i / size},{1 + i / size}\n" for i in range(size + 1))}


def profile(size: int) -> Files:
    return {"case.cfg": ENDS + 'tables = { k = { file = "k.csv"; }; }; K = "k(x)";',
            "k.csv": "".join(f"{i / size},{1 + i % 2}\n" for i in range(size + 1))}


def probes(size: int) -> Files:
    return {"case.cfg": ENDS + MESH + f"probes = {[i / size for i in range(size)]};"}


def point_sources(size: int) -> Files:
    items = ",\n".join(f"{{ at = {i / size}; strength = 1; }}" for i in range(1, size))
    return {"case.cfg": ENDS + f"point_sources = ({items});"}


INPUTS: list[tuple[str, Callable[[int], Files], int]] = [
    ("bytes of comments", comments, 1_500_000),
    ("parameters, each using the next", parameters, 20_000),
    ("nested definitions, differentiated twice", definitions, 5_000),
    ("terms in one formula", formula, 5_000),
    ("layers", layers, 5_000),
    ("nodes in a list", node_list, 40_000),
    ("nodes in a file", node_file, 100_000),
    ("rows in a table of `u`", table, 100_000),
    ("rows in a table of `x`, each a block edge", profile, 1_000),
    ("point sources", point_sources, 1_000),
    ("probes", probes, 20_000),
]


def measure(binary: Path, files: Files) -> tuple[float, float]:
    """Seconds, and megabytes at the peak."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        seconds = []
        for _ in range(REPEATS):
            before = children_seconds()
            # GNU time reports the peak of the solver alone, without this script's.
            process = subprocess.run(["time", "-f", "%M", binary, "case.cfg", "--no-files"],
                                     cwd=folder, capture_output=True, text=True, check=False)
            if process.returncode != 0:
                sys.exit(process.stderr)
            seconds.append(children_seconds() - before)
        return min(seconds), int(process.stderr.split()[-1]) / 1024


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    binary = Path(sys.argv[1] if len(sys.argv) > 1 else "build/mimsolve").resolve()
    print("| input | sizes | seconds | ratio | MiB |\n| --- | --- | --- | --- | --- |")
    for name, make, size in INPUTS:
        small, large = measure(binary, make(size)), measure(binary, make(10 * size))
        print(f"| {name} | {size:,} and {10 * size:,} | {small[0]:.3f} and {large[0]:.3f} "
              f"| {large[0] / small[0]:.1f} | {small[1]:.0f} and {large[1]:.0f} |", flush=True)


if __name__ == "__main__":
    main()
