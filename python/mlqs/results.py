"""Reads the output directory of a run."""

import json
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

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
