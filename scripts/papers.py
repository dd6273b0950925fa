#!/usr/bin/python3
"""Prints the tables of the four papers, with the published figures beside mimsolve's.

docs/papers.md says where they differ and why. MIMSOLVE names the program.
"""
from typing import Any

from common.solver import ROOT, solved
from common.table import print_table

CASES = ROOT / "cases"
# Maximum errors on 16, 64 and 256 cells, and the fitted rate. The 2008 paper repeats the errors.
LAYER = {"ghost-point": ((0.3958, 0.2206, 0.0717), 0.9104),
         "support-operator": ((0.1861, 0.0154, 0.0010), 2.0434),
         "mimetic": ((0.0794, 0.0045, 0.0002), 1.9796)}
LAYER_CELLS = (16, 64, 256)
# Constant and rate of C h^p, in the maximum norm and then in L2.
ARCTAN = {2: {"uniform": ((24480.7, 1.94), (18637.6, 1.94)),
              "adapted": ((3.44, 2.08), (0.45, 1.93)),
              "random": ((410.57, 0.88), (335.97, 0.89))},
          4: {"uniform": ((1.18e9, 4.17), (9.10e8, 4.17)),
              "adapted": ((11029.6, 3.98), (8105.84, 3.98)),
              "random": ((1699.21, 1.05), (1342.42, 1.06))}}
# Nodes; true and estimated relative errors of the gradient; relative error of u; effectivity.
FRONT = {0.002: (171, 7.62e-3, 2.34e-3, 2.81e-2, 0.302),
         0.1: (184, 3.53e-3, 2.33e-3, 2.49e-2, 0.659),
         0.3: (184, 2.72e-3, 2.33e-3, 8.87e-3, 0.857),
         0.5: (184, 8.61e-3, 8.77e-3, 9.88e-3, 1.020),
         0.7: (131, 7.23e-3, 8.67e-3, 6.45e-3, 1.200),
         0.9: (115, 7.48e-3, 9.10e-3, 6.10e-3, 1.218)}


def summary(name: str, *options: str) -> dict[str, Any]:
    return solved(CASES / f"{name}.cfg", "--no-files", *options).summary


def heading(text: str) -> None:
    print(f"### {text}\n")


def layer_errors(name: str) -> None:
    rows = []
    for run in summary(name)["convergence"]:
        errors, _ = LAYER["mimetic" if run["scheme"] == "taylor" else run["scheme"]]
        published = errors[LAYER_CELLS.index(run["cells"])]
        rows.append([run["scheme"], run["cells"], f"{published:.4f}", f"{run['error_max']:.6f}"])
    print_table(["scheme", "cells", "published", "mimsolve"], rows)


def layer_rates() -> None:
    fits = summary("papers/2005-table-1", "--cells", ",".join(map(str, range(4, 257))))["fits"]
    print_table(["scheme", "published", "mimsolve, 4 to 256 cells"],
                [[fit["scheme"], LAYER[fit["scheme"]][1], f"{fit['rate']:.4f}"]
                 for fit in fits if fit["norm"] == "max"])


def arctan_fits(order: int) -> None:
    rows = []
    for mesh, published in ARCTAN[order].items():
        study = summary(f"papers/2009-{mesh}")
        cells = [run["cells"] for run in study["convergence"]]
        fits = {fit["norm"]: fit for fit in study["fits"] if fit["order"] == order}
        for norm, (constant, rate) in zip(("max", "l2"), published):
            rows.append([mesh, norm, f"{constant:g} h^{rate}",
                         f"{fits[norm]['constant']:.3g} h^{fits[norm]['rate']:.2f}",
                         f"{min(cells)} to {max(cells)}"])
    print_table(["mesh", "norm", "published", "mimsolve", "cells in our fit"], rows)


def front_table() -> None:
    rows = []
    for snapshot in summary("moving-front-adaptive")["snapshots"]:
        estimate, effectivity = snapshot["estimate"], snapshot["effectivity"]
        ours = (snapshot["cells"] + 1, estimate / effectivity, estimate,
                snapshot["error"]["relative"], effectivity)
        rows.append([snapshot["t"], *(f"{published:{form}} / {our:{form}}" for published, our, form
                     in zip(FRONT[snapshot["t"]], ours, ("d", ".2e", ".2e", ".2e", ".0%")))])
    print("Each entry is published / mimsolve.\n")
    print_table(["t", "nodes", "gradient error", "its estimate", "error of u", "effectivity"], rows)


def front_meshes() -> None:
    names = ("adaptive", "uniform-300", "uniform-500")
    runs = [summary(f"moving-front-{name}")["snapshots"] for name in names]
    print_table(["t", *names], [[row[0]["t"], *(f"{at['error']['relative']:.2e}" for at in row)]
                                for row in zip(*runs)])


def main() -> None:
    heading("Guevara-Jordan et al. (2005), Table 1: maximum errors")
    layer_errors("papers/2005-table-1")
    heading("Guevara-Jordan et al. (2005), Table 2: rates")
    layer_rates()
    heading("Rojas and Guevara-Jordan (2008), Table I: maximum errors")
    layer_errors("papers/2008-table-1")
    for table, order in (("4.1", 2), ("4.2", 4)):
        heading(f"Batista and Castillo (2009), Table {table}: fitted errors at order {order}")
        arctan_fits(order)
    heading("Calderon et al. (2019), Table 1: relative errors in the maximum norm")
    front_table()
    heading("Calderon et al. (2019), Figure 5: mimsolve's relative error of u on each mesh")
    front_meshes()


if __name__ == "__main__":
    main()
