"""Reads the parameters.prm of a run, for what the other results do not say about the case."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from mlqs.formulas import UnknownFormula, evaluate, split


class Parameters:
    def __init__(self, file: Path) -> None:
        self.entries: dict[str, str] = {}
        section = ""
        text = file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""
        for line in text.splitlines():
            keyword, _, rest = line.strip().partition(" ")
            if keyword == "set":
                name, _, value = rest.partition("=")
                self.entries[section + name.strip()] = value.strip()
            elif keyword in ("subsection", "end"):
                section = rest and rest + "/"

        self.constants: dict[str, Any] = {"pi": np.pi}
        for definition in split(self.text("Constants"), ","):
            name, _, formula = definition.partition("=")
            with suppress(UnknownFormula):
                self.constants[name.strip()] = evaluate(formula, self.constants)

    def text(self, entry: str, default: str = "") -> str:
        return self.entries.get(entry, default)

    def sides(self, entry: str) -> list[str]:
        return self.text(entry).lower().replace(",", " ").replace(";", " ").split()

    def formulas(self, entry: str) -> list[str]:
        return split(self.text(entry), ";")

    def fields(self, entry: str, points: Any, time: float) -> list[Any]:
        """Each formula of the entry at these points; None for one that cannot be evaluated."""
        names = dict(zip("xyz", points.T), t=time) | self.constants
        values = [self.evaluate(entry, formula, names) for formula in self.formulas(entry)]
        return [None if each is None else np.broadcast_to(each, len(points)) for each in values]

    def points(self, entry: str, dimension: int) -> list[list[float]]:
        """A coordinate that cannot be evaluated is NaN."""
        points = []
        for text in self.formulas(entry):
            if dimension > 1 and len(split(text, ",")) == 1 and text[0] + text[-1] in ("()", "[]"):
                text = text[1:-1]
            parts = split(text, ",")
            values = [self.evaluate(entry, part, self.constants)
                      for part in (parts if len(parts) == dimension else split(text, " "))]
            points.append([np.nan if each is None else float(each) for each in values])
        return points

    @staticmethod
    def evaluate(entry: str, formula: str, names: dict[str, Any]) -> Any:
        try:
            return evaluate(formula, names)
        except UnknownFormula:
            warnings.warn(f"the picture ignores '{formula}' in {entry}, because the results do "
                          "not hold its data")
            return None
