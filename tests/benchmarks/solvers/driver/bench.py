"""Runs one solver on one problem in a process of its own, and lets several take turns."""

import json
import os
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .plan import FAMILY, TIME_STEPS, Plan, Record, case_file

Run = Callable[[], Record]

OURS: Record = {"solver": "mlqs"}
PROGRAMS = "tests/benchmarks/solvers"

ONE_BLAS_THREAD = dict(os.environ) | {"OPENBLAS_NUM_THREADS": "1", "OMP_THREAD_LIMIT": "1"}
# Our factor asks for huge pages itself. This gives them to the peers too.
ENVIRONMENT = ONE_BLAS_THREAD | {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", "OMPI_MCA_pml": "ob1"}
MPIRUN = ["mpirun", "--allow-run-as-root", "--mca", "btl", "self,vader", "-n"]


@dataclass
class Timing:
    """The runs of one solver on one problem."""

    runs: list[Record] = field(default_factory=list)

    @property
    def failure(self) -> str:
        return next((str(run["failure"]) for run in self.runs if "failure" in run), "")

    @property
    def seconds(self) -> float:
        return float(statistics.median(run.get("wall") or run["setup"] + run["solve"]
                                       for run in self.runs))

    def summary(self) -> Record:
        if self.failure:
            return {"failure": self.failure}
        medians = {key: statistics.median(run[key] for run in self.runs) for key in self.runs[0]}
        medians["seconds"] = self.seconds
        return {key: float(f"{value:.{10 if key in ('answer', 'unknowns') else 4}g}")
                for key, value in medians.items()} | {"runs": len(self.runs)}


def solver(plan: Plan, problem: str, cells: int, request: Record) -> Run:
    """Setup plus solve. Beside a peer's settings, the request may give threads, ranks and a time
    limit."""
    nodes = {"2d": cells**2, "3d": cells**3, "time": cells**2 * TIME_STEPS // 2}[FAMILY[problem]]
    # With bounds, each time step has matrices and factors of its own.
    bytes_a_node = 3000 if request["solver"] == "mumps" or problem == "heat_bounded" else 1000
    request = request | {"entries": [f"Mesh/Cells = {cells}"],
                         "expected bytes": min(bytes_a_node * nodes, 6 * 10**9)}
    launcher = [*MPIRUN, str(request["ranks"])] if request.get("ranks", 1) > 1 else []

    def run() -> Record:
        process = subprocess.run(
            [*launcher, plan.build / PROGRAMS / "solver_bench", case_file(problem),
             json.dumps(request)],
            env=ENVIRONMENT, stdout=subprocess.PIPE, text=True)
        if process.returncode == -signal.SIGPROF:
            return {"failure": f"over {request['time limit']:g}"}
        if process.returncode != 0:
            return {"failure": "failed"}
        return dict(json.loads(process.stdout.splitlines()[-1]))
    return run


def program(build: Path, case: Path, entries: Sequence[str], threads: int = 1) -> Run:
    """A whole run as a user starts it, from launch to exit."""
    def run() -> Record:
        with tempfile.TemporaryDirectory() as directory:
            start = time.monotonic()
            process = subprocess.run(
                [build / "mlqs", case, "--quiet", "--threads", str(threads), "--output", directory,
                 *(part for entry in entries for part in ("--set", entry))], env=ONE_BLAS_THREAD)
            wall = time.monotonic() - start
            if process.returncode != 0:
                return {"failure": f"exit status {process.returncode}"}
            summary = json.loads(Path(directory, "summary.json").read_text(encoding="utf-8"))
        return dict(summary["seconds"]) | {
            "wall": wall, "peak bytes": summary["peak_memory_bytes"],
            "unknowns": summary["unknowns"], "iterations": summary["iterations"]}
    return run


def show(label: str, name: str, timing: Timing) -> None:
    figures = timing.summary()
    outcome = timing.failure or f"{timing.seconds:.3f} s; " + ", ".join(
        f"{key} {figures[key]:g}" for key in ("setup", "cpu", "iterations", "answer", "runs")
        if key in figures)
    print(f"  {label}, {name}: {outcome} {timing.runs[-1].get('cause', '')}", flush=True)


def take_turns(plan: Plan, label: str, runs: dict[str, Run],
               earlier: dict[str, Timing] | None = None) -> dict[str, Record]:
    """Taking turns shares a slow spell of the machine among the solvers."""
    timings = {name: (earlier or {}).get(name, Timing()) for name in runs}

    def is_due(timing: Timing) -> bool:
        count = len(timing.runs)
        return count == 0 or (not timing.failure and count < plan.most_runs
                              and count * timing.seconds < plan.seconds_to_repeat)

    while due := [name for name in runs if is_due(timings[name])]:
        for name in due:
            timings[name].runs.append(runs[name]())
    for name, timing in timings.items():
        show(label, name, timing)
    return {name: timing.summary() for name, timing in timings.items()}
