"""The program as a user runs it: peak memory, and the time spent outside the solver."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

from .bench import Record, Timing, case_file
from .document import seconds, table, targets
from .plan import Plan

PHASES = ["assembly", "setup", "solve", "output", "total"]


def run(command: list[str | Path], directory: Path) -> Record:
    """The seconds in the summary that the command leaves in `directory`, and its peak memory."""
    process = subprocess.Popen(command)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise RuntimeError(f"{command[0]} ended with status {process.returncode}")
    summary = json.loads((directory / "summary.json").read_text(encoding="utf-8"))
    return dict(summary["seconds"]) | {"peak bytes": 1024 * usage.ru_maxrss}


def whole_runs(plan: Plan) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)

        def mlqs(cells: int, formats: str) -> Record:
            return run([plan.build / "mlqs", case_file("poisson"), "--quiet", "--threads", "1",
                        "--output", directory, "--set", f"Mesh/Cells = {cells}",
                        "--set", f"Output/Formats = {formats}"], directory)

        ours, bare = Timing(), Timing()
        for _ in range(3):
            ours.runs.append(mlqs(plan.cells, "vtu"))
            bare.runs.append(run([plan.build / "tests/benchmarks/solvers/bare_dealii",
                                  str(plan.cells), directory], directory))
        large = Timing([mlqs(plan.size(4), "none")])

    def row(label: str, timing: Timing) -> list[str]:
        return [label, *(seconds(timing.median(phase)) if phase in timing.runs[0] else ""
                         for phase in PHASES), f"{gigabytes(timing):.2f}"]

    def gigabytes(timing: Timing) -> float:
        return timing.largest("peak bytes") / 1e9

    outside = ours.median("total") - ours.median("setup") - ours.median("solve")
    return {"runs": "\n\n".join([
        table(["Run", *(phase.capitalize() for phase in PHASES), "Peak GB"],
              [row(f"mlqs, {plan.cells} cells, VTU", ours),
               row(f"Bare deal.II, {plan.cells} cells, VTU", bare),
               row(f"mlqs, {plan.size(4)} cells, no field output", large)]),
        targets((f"Below 1.3 GB at {plan.cells} cells", f"{gigabytes(ours):.2f} GB",
                 gigabytes(ours) < 1.3),
                (f"Below 18 GB at {plan.size(4)} cells", f"{gigabytes(large):.2f} GB",
                 gigabytes(large) < 18),
                ("All but setup and solve takes no longer than the bare program",
                 f"{outside / bare.median('total'):.2f} times", outside <= bare.median("total")))])}
