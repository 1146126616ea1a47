"""Reads the fields of VTU files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np

FIELDS = ("desired_state", "u", "f")


@dataclass
class Grid:
    """What a VTU file, or all pieces of a PVTU file, hold."""
    points: Any
    cells: list[tuple[str, Any]]
    values: dict[str, Any]


def own_cells(piece: Any) -> list[tuple[str, Any]]:
    """Without the ghost cells, which another piece has too."""
    ghosts = piece.cell_data.get("vtkGhostType")
    return [(block.type, block.data[ghosts[k].ravel() == 0] if ghosts else block.data)
            for k, block in enumerate(piece.cells)]


def read_grid(path: Path) -> Grid:
    files = [path]
    if path.suffix == ".pvtu":
        files = [path.parent / piece.attrib["Source"]
                 for piece in ElementTree.parse(path).iter("Piece")]
    pieces = [meshio.vtu.read(file) for file in files]
    starts = np.cumsum([0] + [len(piece.points) for piece in pieces])
    return Grid(np.vstack([piece.points for piece in pieces]).astype(float),
                [(kind, data + start) for piece, start in zip(pieces, starts)
                 for kind, data in own_cells(piece)],
                {name: np.concatenate([piece.point_data[name].ravel() for piece in pieces])
                 for name in FIELDS if name in pieces[0].point_data})
