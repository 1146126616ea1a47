"""Prints the iterations of the program in three dimensions, as a table for the manual."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

EDDY = "2*(2*{b}-1)*(1-(2*{a}-1)^2)", "-2*(2*{a}-1)*(1-(2*{b}-1)^2)"
BALL = "(x-0.4)^2 + (y-0.45)^2 + (z-0.5)^2 < 0.06"
SQUARES = "sin(3*pi*x) * sin(3*pi*y) * sin(3*pi*z) > 0"


def eddy(a: str, b: str) -> dict[str, str]:
    return {axis: part.format(a=a, b=b) for axis, part in zip((a, b), EDDY)}


def flow(*eddies: dict[str, str]) -> list[str]:
    parts = (" + ".join(f"({one.get(axis, 0)})" for one in eddies) for axis in "xyz")
    return ["Equation/Diffusion = 1e-3", "Equation/Convection = " + "; ".join(parts)]


PROBLEMS: dict[str, list[str]] = {
    "Poisson control": [],
    "Smooth diffusion": ["Equation/Diffusion = exp(2 * sin(3*pi*x) * cos(2*pi*y) * cos(pi*z))"],
    "Diffusion 1e3 along x": ["Equation/Diffusion = 1e3; 1; 1"],
    "Diffusion 1e3 along y": ["Equation/Diffusion = 1; 1e3; 1"],
    "Diffusion 1e3 along z": ["Equation/Diffusion = 1; 1; 1e3"],
    "Diffusion 1e-3 along z": ["Equation/Diffusion = 1; 1; 1e-3"],
    "A ball of 1e4": [f"Equation/Diffusion = if({BALL}, 1e4, 1)"],
    "A chequerboard of 1e4": [f"Equation/Diffusion = if({SQUARES}, 1e4, 1)"],
    "Disjoint regions along x": ["Objective/Observation weight = x > 0.625",
                                 "Control/Region = x < 0.25"],
    "Disjoint regions along z": ["Objective/Observation weight = z > 0.625",
                                 "Control/Region = z < 0.25"],
    "Boundary control on the left": ["Boundary/Natural sides = left", "Control/Sides = left"],
    "Boundary control on the front": ["Boundary/Natural sides = front", "Control/Sides = front"],
    "An eddy in x and y": flow(eddy("x", "y")),
    "An eddy in x and z": flow(eddy("x", "z")),
    "Eddies about all three axes": flow(eddy("x", "y"), eddy("y", "z"), eddy("x", "z")),
    **{f"Helmholtz, k = {k}": [f"Equation/Reaction = -{k * k}"] for k in (8, 12, 16)},
}


def count(program: str, entries: list[str], cells: int, beta: str) -> str:
    common = ["Dimension = 3", f"Mesh/Cells = {cells}", "Output/Formats = none",
              "Solver/Maximum iterations = 100"]
    if beta == "forward":
        common += ["Problem = forward", "Equation/Source = 1 + x"]
    else:
        common += [f"Objective/Beta = {beta}",
                   "Objective/Desired state = 64 * x*(1-x) * y*(1-y) * z*(1-z) * (1 + x)"]
    with tempfile.TemporaryDirectory() as directory:
        options = [word for entry in common + entries for word in ("--set", entry)]
        run = subprocess.run([program, "-", "--output", directory, *options], input="",
                             capture_output=True, text=True, check=False)
        if run.returncode not in (0, 3):
            raise SystemExit(run.stderr)
        if run.returncode == 3:
            return "no"
        summary = json.loads((Path(directory) / "summary.json").read_text(encoding="utf-8"))
    if summary["preconditioner"] == "umfpack":
        return "no"
    return str(summary["iterations"]) + ("\\*" if "multigrid again" in run.stdout else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the mlqs executable")
    parser.add_argument("--cells", type=int, nargs="+", default=[33, 65, 129])
    parser.add_argument("--beta", nargs="+", default=["1e-2", "1e-5", "1e-8"],
                        help="numbers, or the word forward")
    parser.add_argument("--only", nargs="+", help="parts of the names; default: all but Helmholtz")
    arguments = parser.parse_args()

    print("| Problem | " + " | ".join(f"{cells} cells" for cells in arguments.cells) + " |")
    print("|---|" + "---|" * len(arguments.cells))
    for name, entries in PROBLEMS.items():
        if any(part in name for part in arguments.only) if arguments.only else "Helm" not in name:
            counts = (" / ".join(count(arguments.program, entries, cells, beta)
                                 for beta in arguments.beta) for cells in arguments.cells)
            print(f"| {name} | " + " | ".join(counts) + " |", flush=True)


if __name__ == "__main__":
    main()
