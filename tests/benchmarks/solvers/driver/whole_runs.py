"""The program as a user runs it, from launch to exit."""

import random
import tempfile
from pathlib import Path

from .bench import program, take_turns
from .plan import ROOT, Plan, case_file, mesh_name, title
from .properties import build_release

NO_FIELDS = "Output/Formats = none"


def against_release(plan: Plan, label: str, case: Path, entries: list[str],
                    also_two_threads: bool = False) -> None:
    build_release(plan)
    runs = {"then": program(plan.release, case, entries), "now": program(plan.build, case, entries)}
    if also_two_threads:
        runs["two"] = program(plan.build, case, entries, threads=2)
    plan.record("runs", label, take_turns(plan, label, runs))


def runs(plan: Plan) -> None:
    for problem in plan.among("poisson", "bounded"):
        cells = plan.cells(problem)
        against_release(plan, f"{title(problem)}, {cells}²", case_file(problem),
                        [f"Mesh/Cells = {cells}"], also_two_threads=True)
    for problem in plan.among("poisson_3d", "heat"):
        cells = plan.cells(problem)
        against_release(plan, f"{title(problem)}, {mesh_name(problem, cells)}", case_file(problem),
                        [f"Mesh/Cells = {cells}"])
    for problem, size in (("poisson", 257), ("poisson_3d", 33)):
        for assembler in ("deal.II", "rows") if problem in plan.problems else ():
            cells = plan.size(size)
            label = f"{title(problem)}, {mesh_name(problem, cells)}, `{assembler}`"
            entries = [f"Mesh/Cells = {cells}", f"Solver/Assembly = {assembler}"]
            plan.record("runs", label, take_turns(plan, label, {
                "now": program(plan.build, case_file(problem), entries)}))


def formed(plan: Plan) -> None:
    cells = plan.size(257)
    cases = ROOT / "parameter_files" / "paper"
    against_release(plan, f"`schur formed`, unit square, {cells}²",
                    cases / "control_unit_square.prm", [f"Mesh/Cells = {cells}"])
    against_release(plan, f"`schur formed`, the paper's square, {cells}²", cases / "control.prm",
                    [f"Mesh/Cells = {cells}", f"Constants = side = {cells}",
                     f"Mesh/Upper corner = {cells}, {cells}"])


def measure_alone(plan: Plan, table: str, label: str, problem: str, entries: list[str]) -> None:
    run = program(plan.build, case_file(problem), [*entries, NO_FIELDS])
    plan.record(table, label, take_turns(plan, label, {"now": run})["now"])


def growth(plan: Plan) -> None:
    cells = plan.size(257)
    mesh = f"Mesh/Cells = {cells}"
    draw = random.Random(1)
    for count in (10, 100):
        shapes = "; ".join(f"hypot(x - {draw.uniform(0.1, 0.9):.3f}, "
                           f"y - {draw.uniform(0.1, 0.9):.3f}) < 0.04" for _ in range(count))
        measure_alone(plan, "growth", f"{count} actuators, {cells}²", "poisson",
                      [mesh, f"Control/Actuators = {shapes}"])
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory, "sensors.csv")
        for count in (1000, 10_000):
            points = [(draw.random(), draw.random()) for _ in range(count)]
            file.write_text("x,y,value\n" + "".join(f"{x},{y},{x * y}\n" for x, y in points))
            measure_alone(plan, "growth", f"{count:,} sensors, {cells}²", "poisson",
                          [mesh, f"Objective/Sensor file = {file}"])
    cells = plan.size(129)
    for steps in (32, 320):
        measure_alone(plan, "growth", f"{steps} time steps, {cells}²", "heat",
                      [f"Mesh/Cells = {cells}", f"Time/Steps = {steps}"])


def large(plan: Plan) -> None:
    steps = 200
    for problem, size in (("poisson", 4097), ("poisson_3d", 257), ("heat", 513)):
        if problem in plan.problems:
            cells = plan.size(size)
            in_time = [f"Time/Steps = {steps}"] if problem == "heat" else []
            measure_alone(plan, "large", f"{title(problem)}, {mesh_name(problem, cells, steps)}",
                          problem, [f"Mesh/Cells = {cells}", *in_time])
