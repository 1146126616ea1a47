"""The parts of a grid that a panel can show."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.tri import Triangulation

from mlqs.grid import Grid

# The triangles or tetrahedra that fill each kind of cell.
SIMPLICES = {"triangle": [[0, 1, 2]], "quad": [[0, 1, 2], [0, 2, 3]], "tetra": [[0, 1, 2, 3]],
             "pyramid": [[0, 1, 2, 4], [0, 2, 3, 4]],
             "hexahedron": [[0, 6, a, b] for a, b in zip([1, 2, 3, 7, 4, 5], [2, 3, 7, 4, 5, 1])]}


@dataclass
class Sheet:
    """A grid in two dimensions, or a slice of one in three."""
    mesh: Triangulation
    values: dict[str, Any]
    axes: str = "xy"
    caption: str = ""


def simplices_of(cells: list[tuple[str, Any]]) -> Any:
    return np.vstack([data[:, corners] for kind, data in cells for corners in SIMPLICES[kind]])


def flat_sheet(grid: Grid) -> Sheet:
    return Sheet(Triangulation(*grid.points.T[:2], simplices_of(grid.cells)), grid.values)


def slice_sheet(grid: Grid, normal: int, position: float) -> Sheet | None:
    """Where the plane at this position along an axis meets the tetrahedra, if it does."""
    along = grid.points[:, normal]
    margin = 1e-6 * np.ptp(along)
    height = along - np.clip(position + margin, along.min() + margin, along.max() - margin)
    is_above = height > 0
    tetrahedra = simplices_of([(kind, data[is_above[data].any(1) & ~is_above[data].all(1)])
                               for kind, data in grid.cells])
    tetrahedra = np.take_along_axis(tetrahedra, height[tetrahedra].argsort(1), 1)
    n_below = (~is_above[tetrahedra]).sum(1)
    # By the number of corners below the plane: each triangle, as three edges that cross it.
    crossings = [(1, [[0, 1], [0, 2], [0, 3]]), (3, [[0, 3], [1, 3], [2, 3]]),
                 (2, [[0, 2], [0, 3], [1, 3]]), (2, [[0, 2], [1, 3], [1, 2]])]
    low, high = np.vstack([tetrahedra[n_below == count][:, edges].reshape(-1, 2)
                           for count, edges in crossings]).T
    if low.size == 0:
        return None
    share = height[low] / (height[low] - height[high])

    def on_plane(values: Any) -> Any:
        return (1 - share) * values[low] + share * values[high]

    first, second = (axis for axis in range(3) if axis != normal)
    mesh = Triangulation(on_plane(grid.points[:, first]), on_plane(grid.points[:, second]),
                         np.arange(low.size).reshape(-1, 3))
    return Sheet(mesh, {name: on_plane(values) for name, values in grid.values.items()},
                 "xyz"[first] + "xyz"[second], f", {'xyz'[normal]} = {position:.3g}")


def outline_of(mesh: Triangulation) -> Any:
    """The edges that belong to one triangle alone, as pairs of points."""
    edges = np.sort(mesh.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2).astype(np.int64))
    keys, counts = np.unique(edges[:, 0] * len(mesh.x) + edges[:, 1], return_counts=True)
    return np.column_stack(np.divmod(keys[counts == 1], len(mesh.x)))
