"""mlqs against its peers."""

import math

from .bench import OURS, Timing, show, solver, take_turns
from .plan import FAMILIES, Plan, Record, peers

# These two are no general libraries, so they do not count for the speed-up.
GEOMETRIC = "Geometric multigrid"
YARDSTICKS = [GEOMETRIC, "FFTW"]

# A library is stopped at this multiple of the fastest one's time, and the first at this of ours.
PATIENCE = 2
PATIENCE_WITH_FIRST = 20


def fastest_library(figures: dict[str, Record]) -> str | None:
    finished = [name for name in figures
                if name not in ("mlqs", *YARDSTICKS) and "failure" not in figures[name]]
    return min(finished, key=lambda name: float(figures[name]["seconds"])) if finished else None


def race(plan: Plan, problem: str, cells: int, rivals: dict[str, Record]) -> Record:
    """Runs each solver once, and then repeats mlqs, the fastest library and the yardsticks."""
    label = f"{problem}, {cells} cells"
    requests = {"mlqs": OURS} | rivals
    timings = {"mlqs": Timing([solver(plan, problem, cells, OURS)()])}
    figures = {"mlqs": timings["mlqs"].summary()}
    for name, request in rivals.items():
        best = fastest_library(figures)
        limit = (PATIENCE * figures[best]["seconds"] if best
                 else PATIENCE_WITH_FIRST * figures["mlqs"].get("seconds", 5))
        limited = request | {"time limit": math.ceil(10 * limit) / 10}
        timings[name] = Timing([solver(plan, problem, cells, limited)()])
        figures[name] = timings[name].summary()
        show(label, name, timings[name])
    finalists = [name for name in timings if name in ("mlqs", fastest_library(figures), GEOMETRIC)]
    runs = {name: solver(plan, problem, cells, requests[name]) for name in finalists}
    return {"cells": cells, "solvers": figures | take_turns(plan, label, runs, timings)}


def family(plan: Plan, name: str) -> None:
    for problem in plan.among(*FAMILIES[name]):
        plan.record("races", problem, race(plan, problem, plan.cells(problem), peers(problem)))


def finalists_of(plan: Plan, problem: str) -> dict[str, Record]:
    """The fastest library in the headline and geometric multigrid, or all if there is none yet."""
    best = fastest_library(plan.results().get("races", {}).get(problem, {}).get("solvers", {}))
    return {name: request for name, request in peers(problem).items()
            if not best or name in (best, GEOMETRIC)}


def other_size(plan: Plan, cells: int) -> None:
    for problem in plan.among(*FAMILIES["2d"]):
        plan.record("sizes", f"{problem} {plan.size(cells)}",
                    race(plan, problem, plan.size(cells), finalists_of(plan, problem)))
