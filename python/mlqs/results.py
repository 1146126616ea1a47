"""Reads the output directory of a run."""

import csv
import json
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from mlqs.parameters import Parameters

Summary = dict[str, Any]


class BadResult(Exception):
    """The directory does not hold what a run of mlqs leaves."""


def read_summary(directory: Path) -> Summary:
    path = directory / "summary.json"
    if not path.is_file():
        raise BadResult(f"{path} does not exist. Give the output directory of a run of mlqs")
    summary: Summary = json.loads(path.read_text(encoding="utf-8"))
    return summary


def choose_step(summary: Summary, number: int | None) -> int:
    """The index of the solve to show; a run without a sweep has one."""
    count = len(summary.get("sweep", [summary]))
    if number is not None and not 1 <= number <= count:
        raise BadResult(f"--step must be between 1 and {count}")
    return (number or count) - 1


def list_files(folder: Path) -> list[tuple[float, Path]]:
    """The files of fields in a folder, each with its time or its number in a sweep."""
    if (folder / "solution.pvd").is_file():
        return [(float(entry.attrib["timestep"]), folder / entry.attrib["file"])
                for entry in ElementTree.parse(folder / "solution.pvd").iter("DataSet")]
    return [(1, file) for file in (folder / "solution.vtu", folder / "solution.pvtu")
            if file.is_file()]


def read_history(file: Path) -> dict[str, Any]:
    """The columns by their names as written, which may hold those of a user's regions."""
    if not file.is_file():
        return {}
    with file.open(encoding="utf-8", errors="replace", newline="") as lines:
        names, *rows = csv.reader(lines)
    return dict(zip(names, np.array(rows, dtype=float).reshape(-1, len(names)).T))


class StoredSolve:
    """One solve of a run, and the files of its fields."""

    def __init__(self, directory: Path, number: int | None = None) -> None:
        self.summary = read_summary(directory)
        self.parameters = Parameters(directory / "parameters.prm")
        self.dimension: int = self.summary.get("dimension", 2)
        self.step = choose_step(self.summary, number)
        self.sweep: list[Summary] = self.summary.get("sweep", [])
        self.solve = self.sweep[self.step] if self.sweep else self.summary
        self.in_time = "time_steps" in self.summary
        has_folders = self.sweep and self.in_time
        folder = directory / f"beta-{self.step + 1:04}" if has_folders else directory
        self.history = read_history(folder / "history.csv")
        self.files = list_files(folder)
        self.own_files = self.files if self.in_time else self.files[self.step:self.step + 1]
