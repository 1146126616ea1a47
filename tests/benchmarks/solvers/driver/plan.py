"""What all parts of the benchmark share: cases, sizes, places and results."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Record = dict[str, Any]

SOURCES = Path(__file__).resolve().parents[1]
ROOT = SOURCES.parents[2]

FAMILIES = {
    "2d": ["forward", "poisson_large_beta", "poisson", "smooth", "jump", "convection", "disjoint",
           "holes", "bounded"],
    "3d": ["forward_3d", "poisson_3d", "smooth_3d", "jump_3d", "convection_3d", "disjoint_3d"],
    "time": ["heat", "heat_partial", "heat_bounded"]}
FAMILY = {problem: family for family, problems in FAMILIES.items() for problem in problems}
CELLS = {"2d": 1025, "3d": 129, "time": 257}
TIME_STEPS = 64


def case_file(problem: str) -> Path:
    return SOURCES / "cases" / f"{problem}.prm"


def title(problem: str) -> str:
    return case_file(problem).read_text(encoding="utf-8").splitlines()[0].lstrip("# ")


def mesh_name(problem: str, cells: int, steps: int = TIME_STEPS) -> str:
    return {"2d": f"{cells}²", "3d": f"{cells}³", "time": f"{cells}² × {steps}"}[FAMILY[problem]]


def peers(problem: str) -> dict[str, Record]:
    """The peers that apply to a problem, each with its settings, the likely fastest first."""
    entries = json.loads((SOURCES / "peers.json").read_text(encoding="utf-8"))
    return {entry["name"]: entry for entry in entries if problem in entry["problems"]}


@dataclass
class Plan:
    build: Path
    # The build folder of release 0.2.
    release: Path
    page: Path
    results_file: Path
    problems: list[str]
    # Divides the cells a side, for a trial.
    shrink: int
    # A solver is run this often, or until it has used the seconds.
    most_runs: int
    seconds_to_repeat: float

    def size(self, cells: int) -> int:
        return (cells - 1) // self.shrink + 1

    def cells(self, problem: str) -> int:
        return self.size(CELLS[FAMILY[problem]])

    def among(self, *problems: str) -> list[str]:
        return [problem for problem in problems if problem in self.problems]

    def results(self) -> dict[str, Record]:
        if not self.results_file.exists():
            return {}
        return dict(json.loads(self.results_file.read_text(encoding="utf-8")))

    def record(self, table: str, row: str, figures: object) -> None:
        """Replaces one row, so that an interrupted run keeps what it has measured."""
        results = self.results()
        results.setdefault(table, {})[row] = figures
        tables = (f"{json.dumps(name)}: {{\n" + ",\n".join(
            f"  {json.dumps(key, ensure_ascii=False)}: {json.dumps(value, ensure_ascii=False)}"
            for key, value in rows.items()) + "}" for name, rows in results.items())
        self.results_file.write_text("{" + ",\n".join(tables) + "}\n", encoding="utf-8")
