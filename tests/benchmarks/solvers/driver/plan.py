"""What all parts of the benchmark share: sizes and places."""

from dataclasses import dataclass
from pathlib import Path

from .bench import Bench


@dataclass
class Plan:
    build: Path
    page: Path
    problems: list[str]
    # Cells a side for the headline. The other sizes follow from it.
    cells: int

    def size(self, factor: float) -> int:
        """From 1025: 257 for a quarter, 2049 for twice."""
        return int((self.cells - 1) * factor) + 1

    def bench(self, problem: str, factor: float = 1) -> Bench:
        return Bench(self.build, problem, self.size(factor))
