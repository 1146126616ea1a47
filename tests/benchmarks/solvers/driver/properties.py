"""mlqs against itself: on more threads or ranks, through the library, and in release 0.2."""

import json
import subprocess
import sys
from dataclasses import replace

from .bench import ENVIRONMENT, OURS, PROGRAMS, solver, take_turns
from .plan import FAMILIES, ROOT, Plan, Record, peers

RELEASE_COMMIT = "c9fc056"


def threads(plan: Plan) -> None:
    for problem in plan.among(*FAMILIES["2d"], "poisson_3d", "heat"):
        plan.record("threads", problem, take_turns(plan, problem, {
            name: solver(plan, problem, plan.cells(problem), OURS | {"threads": count})
            for name, count in (("one", 1), ("two", 2))}))


def ranks(plan: Plan) -> None:
    contestants = [("poisson_3d", "mlqs", OURS), ("heat", "mlqs", OURS),
                   ("poisson_3d", "PFMG", peers("poisson_3d")["PFMG, PRESB"])]
    for problem in plan.among("poisson_3d", "heat"):
        plan.record("ranks", problem, take_turns(plan, problem, {
            f"{name} {n}": solver(plan, problem, plan.cells(problem), request | {"ranks": n})
            for case, name, request in contestants if case == problem for n in (1, 2)}))


def library(plan: Plan) -> None:
    cells = plan.cells("poisson")

    def through_dealii() -> Record:
        return dict(json.loads(subprocess.check_output(
            [plan.build / PROGRAMS / "library_bench", str(cells)], env=ENVIRONMENT)))

    plan.record("library", "poisson", take_turns(plan, "poisson", {
        "program": solver(plan, "poisson", cells, OURS), "library": through_dealii}))


def build_release(plan: Plan) -> None:
    """From this repository's history, unless the folder has the programs already."""
    if (plan.release / "mlqs").exists() and (plan.release / PROGRAMS / "solver_bench").exists():
        return
    print(f"building release 0.2 in {plan.release}", flush=True)
    sources = plan.release / "sources"
    sources.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE_COMMIT])
    subprocess.run(["tar", "-x", "-C", sources], input=archive, check=True)
    subprocess.run(["cmake", "-S", sources, "-B", plan.release, "-DMLQS_BUILD_BENCHMARKS=ON"],
                   stdout=sys.stderr, check=True)
    subprocess.run(["cmake", "--build", plan.release, "--parallel", "2", "--target", "mlqs",
                    "solver_bench"], stdout=sys.stderr, check=True)


def release(plan: Plan) -> None:
    build_release(plan)
    for problem in plan.problems:
        plan.record("release", problem, take_turns(plan, problem, {
            name: solver(replace(plan, build=build), problem, plan.cells(problem), OURS)
            for name, build in (("then", plan.release), ("now", plan.build))}))
