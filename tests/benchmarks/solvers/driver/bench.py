"""Talks to the program that holds an assembled problem and times one solver at a time on it."""

import json
import os
import statistics
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Record = dict[str, Any]

SOURCES = Path(__file__).resolve().parents[1]
PROBLEMS = ["forward", "poisson_large_beta", "poisson", "smooth", "jump", "convection", "disjoint",
            "bounded"]
OURS: Record = {"solver": "mlqs"}

USUAL_REPETITIONS = 3
# For a ratio that is held to a target.
CAREFUL_REPETITIONS = 9
SECONDS_TO_REPEAT = 2
# Seconds, unless a request has its own.
TIME_LIMIT = 300

ENVIRONMENT = {
    # Our factor asks for huge pages itself. This gives them to the peers too.
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_THREAD_LIMIT": "1",
    # MPI in one process: no daemon, no network.
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_btl": "self",
    "OMPI_MCA_pml": "ob1",
}


def case_file(problem: str) -> Path:
    return SOURCES / "cases" / f"{problem}.prm"


def title(problem: str) -> str:
    return case_file(problem).read_text(encoding="utf-8").splitlines()[0].lstrip("# ")


def peers(problem: str) -> dict[str, Record]:
    """The peers that apply to a problem, each with its settings."""
    entries = json.loads((SOURCES / "peers.json").read_text(encoding="utf-8"))
    return {entry["name"]: entry for entry in entries if problem in entry["problems"]}


@dataclass
class Timing:
    """The repetitions of one solver on one problem."""

    runs: list[Record] = field(default_factory=list)

    @property
    def failure(self) -> str:
        return next((str(run["failure"]) for run in self.runs if "failure" in run), "")

    @property
    def seconds(self) -> float:
        return float(statistics.median(run["setup"] + run["solve"] for run in self.runs))

    def median(self, key: str) -> float:
        return float(statistics.median(run[key] for run in self.runs))

    def largest(self, key: str) -> float:
        return float(max(run[key] for run in self.runs))

    def wants_another(self, least: int) -> bool:
        count = len(self.runs)
        return not self.failure and (
            count < least or count < USUAL_REPETITIONS and count * self.seconds < SECONDS_TO_REPEAT)


class Bench:
    """One problem at one size, assembled once for all solvers."""

    def __init__(self, build: Path, problem: str, cells: int) -> None:
        self.name = f"{problem}, {cells} cells"
        self.cells = cells
        self.process = subprocess.Popen(
            [build / "tests/benchmarks/solvers/solver_bench", case_file(problem), str(cells)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ | ENVIRONMENT)

    def __enter__(self) -> "Bench":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.communicate()

    def ask(self, request: Record) -> Record:
        assert self.process.stdin and self.process.stdout
        defaults = {"time limit": TIME_LIMIT,
                    "expected bytes a node": 3000 if request.get("solver") == "mumps" else 1000}
        request = defaults | request
        print(json.dumps(request), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        if not line:
            raise RuntimeError(f"solver_bench ended early on {self.name}")
        reply: Record = json.loads(line)
        if reply.get("failure") == "out of time":
            reply["failure"] = f"over {request['time limit']:.0f}"
        return reply

    def insist(self, request: Record) -> Record:
        reply = self.ask(request)
        if "failure" in reply:
            raise RuntimeError(f"{self.name}, {request}: {reply['failure']}")
        return reply

    def repeat(self, requests: dict[str, Record], timings: dict[str, Timing], least: int) -> None:
        """The solvers take turns, so that a slow spell of the machine is shared among them."""
        while due := [name for name in requests if timings[name].wants_another(least)]:
            for name in due:
                timings[name].runs.append(self.ask(requests[name]))

    def time(self, requests: dict[str, Record], least: int = 1) -> dict[str, Timing]:
        timings = {name: Timing() for name in requests}
        self.repeat(requests, timings, least)
        self.show(timings)
        return timings

    def show(self, timings: dict[str, Timing]) -> None:
        for name, timing in timings.items():
            outcome = timing.failure or (
                f"{timing.seconds:.3f} s ({timing.median('setup'):.3f} setup, "
                f"{timing.median('cpu'):.3f} CPU), {timing.median('iterations'):.0f} iterations")
            print(f"  {self.name}, {name}: {outcome}", flush=True)
