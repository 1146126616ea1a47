"""Prints the iterations of the program in 3D, or in time, as a table for the manual."""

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


SPOT = "hypot(x - 0.5 - 0.2*cos(6*t), y - 0.5 - 0.2*sin(6*t)) < 0.2"
IN_TIME: dict[str, list[str]] = {
    "Control everywhere": [],
    "Boundary control": PROBLEMS["Boundary control on the left"],
    "A disc of 1e4": ["Equation/Diffusion = if(hypot(x - 0.4, y - 0.45) < 0.25, 1e4, 1)"],
    "A final-time target": ["Objective/Observation weight = 0", "Objective/Final weight = 1",
                            "Objective/Final state = hypot(x - 0.5, y - 0.5) < 0.2"],
    "Disjoint regions": PROBLEMS["Disjoint regions along x"],
    "An eddy, control on half": ["Equation/Diffusion = 1e-3", "Control/Region = x < 0.5",
                                 "Equation/Convection = " + "; ".join(eddy("x", "y").values())],
    "Bounds, Newton steps": ["Control/Lower bound = 0", "Control/Upper bound = 30"],
}


def count(program: str, entries: list[str], size: str, beta: str) -> str:
    cells, _, steps = size.partition("x")
    common = [f"Mesh/Cells = {cells}", "Output/Formats = none", "Solver/Maximum iterations = 100"]
    if steps:
        common += ["Time/End time = 1", f"Time/Steps = {steps}", f"Objective/Beta = {beta}",
                   f"Objective/Desired state = (1 + t) * ({SPOT})"]
    elif beta == "forward":
        common += ["Dimension = 3", "Problem = forward", "Equation/Source = 1 + x"]
    else:
        common += ["Dimension = 3", f"Objective/Beta = {beta}",
                   "Objective/Desired state = 64 * x*(1-x) * y*(1-y) * z*(1-z) * (1 + x)"]
    with tempfile.TemporaryDirectory() as directory:
        options = [word for entry in common + entries for word in ("--set", entry)]
        run = subprocess.run([program, "-", "--threads", "1", "--output", directory, *options],
                             input="", capture_output=True, text=True, check=False)
        if run.returncode not in (0, 3):
            raise SystemExit(run.stderr)
        if run.returncode == 3:
            return "no"
        summary = json.loads((Path(directory) / "summary.json").read_text(encoding="utf-8"))
    if summary["preconditioner"] == "umfpack":
        return "no"
    is_strengthened = "multigrid again" in run.stdout or "Smoothing twice" in run.stdout
    return str(summary.get("newton_steps") or summary["iterations"]) + "\\*" * is_strengthened


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the mlqs executable")
    parser.add_argument("--cells", nargs="+", default=["33", "65", "129"],
                        help="cells a side in 3D, or else all as CELLSxSTEPS for 2D in time")
    parser.add_argument("--beta", nargs="+", default=["1e-2", "1e-5", "1e-8"],
                        help="numbers, or the word forward")
    parser.add_argument("--only", nargs="+", help="parts of the names; default: all but Helmholtz")
    arguments = parser.parse_args()

    in_time = "x" in arguments.cells[0]
    heads = (f"{size.replace('x', ' cells, ')} {'steps' if in_time else 'cells'}"
             for size in arguments.cells)
    print("| Problem | " + " | ".join(heads) + " |")
    print("|---|" + "---|" * len(arguments.cells))
    for name, entries in (IN_TIME if in_time else PROBLEMS).items():
        if any(part in name for part in arguments.only) if arguments.only else "Helm" not in name:
            counts = (" / ".join(count(arguments.program, entries, cells, beta)
                                 for beta in arguments.beta) for cells in arguments.cells)
            print(f"| {name} | " + " | ".join(counts) + " |", flush=True)


if __name__ == "__main__":
    main()
