"""Runs mlqs on the cases of the paper."""

import json
import resource
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.float64]

NOT_CONVERGED = 3


class RunFailed(Exception):
    """mlqs failed where the experiment does not expect it to."""


class Indefinite(RunFailed):
    """The order was too low for a positive definite factorisation."""


@dataclass
class Result:
    summary: dict[str, Any]
    setup_seconds: float
    solve_seconds: float
    # The columns of solution.csv, indexed by y and x, if they were asked for.
    fields: dict[str, Field]


def nodes_a_side(size: int) -> int:
    """The interior nodes on a side of a grid of 2^size."""
    return 1 << (size // 2)


def cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def read_fields(path: Path, cells: int) -> dict[str, Field]:
    table: Any = np.genfromtxt(path, delimiter=",", names=True)
    return {name: table[name].reshape(cells + 1, cells + 1) for name in table.dtype.names or ()}


@dataclass
class Runner:
    program: Path
    cases: Path
    scratch: Path

    def run(self, case: str, size: int, settings: dict[str, str], fields: bool = False) -> Result:
        cells = nodes_a_side(size) + 1
        print(f"{case}, {cells} cells:", *(f"{k} = {v};" for k, v in settings.items()),
              file=sys.stderr)
        command = [str(self.program), str(self.cases / f"{case}.prm"), "--quiet", "--threads", "1",
                   "--output", str(self.scratch)]
        mesh = {"Mesh/Cells": str(cells), "Output/Formats": "csv" if fields else "none"}
        if case == "control":
            mesh |= {"Constants": f"side = {cells}", "Mesh/Upper corner": f"{cells}, {cells}"}
        for name, value in (mesh | settings).items():
            command += ["--set", f"{name} = {value}"]

        cpu, wall = cpu_seconds_of_children(), time.monotonic()
        done = subprocess.run(command, capture_output=True, text=True)
        # Scales the program's wall-clock times to CPU times, so that other load does not count.
        cpu_share = (cpu_seconds_of_children() - cpu) / (time.monotonic() - wall)
        if done.returncode == NOT_CONVERGED and "indefinite" in done.stderr:
            raise Indefinite(done.stderr)
        if done.returncode != 0:
            raise RunFailed(f"exit status {done.returncode} from {command}\n{done.stderr}")

        summary = json.loads((self.scratch / "summary.json").read_text(encoding="utf-8"))
        seconds = summary["seconds"]
        return Result(summary, cpu_share * seconds["setup"], cpu_share * seconds["solve"],
                      read_fields(self.scratch / "solution.csv", cells) if fields else {})

    def control_fields(self, case: str, beta: str) -> dict[str, Field]:
        """The solution for the paper's last figure, with the coordinates scaled to [0, 1]. As in
        that figure, the target is the desired state's interpolant at the nodes."""
        size = 12
        cells = nodes_a_side(size) + 1
        side = cells if case == "control" else 1
        x, y = (axis.ravel() for axis in np.meshgrid(*2 * [np.linspace(0, 1, cells + 1)]))
        target = self.scratch / "target.csv"
        np.savetxt(target, np.column_stack([side * x, side * y, desired_state(x, y)]),
                   delimiter=",", header="x,y,value", comments="")
        settings = {"Objective/Beta": beta, "Objective/Desired state": "0",
                    "Objective/Desired state file": str(target),
                    "Solver/Maximum order": "auto", "Solver/Block size": "auto"}
        fields = self.run(case, size, settings, fields=True).fields
        return fields | {axis: fields[axis] / side for axis in "xy"}


def desired_state(x: Field, y: Field) -> Field:
    return np.asarray(np.minimum(2 * x - 1, 0) ** 2 * np.minimum(2 * y - 1, 0) ** 2)


def relative_misfit(fields: dict[str, Field]) -> float:
    """The norm of u minus the desired state, relative to the latter's, over the interior nodes."""
    x, y, u = (fields[name][1:-1, 1:-1] for name in "xyu")
    desired = desired_state(x, y)
    return float(np.linalg.norm(u - desired) / np.linalg.norm(desired))
