"""The parts of a grid that a panel can show: a line, a plane, or a surface in space."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mlqs.grid import Grid

# The triangles or tetrahedra that fill each kind of cell.
SIMPLICES = {"triangle": [[0, 1, 2]], "quad": [[0, 1, 2], [0, 2, 3]], "tetra": [[0, 1, 2, 3]],
             "pyramid": [[0, 1, 2, 4], [0, 2, 3, 4]],
             "hexahedron": [[0, 6, a, b] for a, b in zip([1, 2, 3, 7, 4, 5], [2, 3, 7, 4, 5, 1])]}
# Coordinates that differ by less than this share of the extent are equal in single precision.
ROUND_OFF = 1e-6


@dataclass
class View:
    """Segments along one axis, or triangles that are drawn against two or three."""
    points: Any
    cells: Any
    values: dict[str, Any]
    axes: tuple[int, ...]
    caption: str = ""
    is_side: bool = False


def simplices_of(cells: list[tuple[str, Any]]) -> Any:
    return np.vstack([data[:, corners] for kind, data in cells for corners in SIMPLICES[kind]])


def part_of(grid: Grid, cells: Any, axes: tuple[int, ...], caption: str = "") -> View:
    """With the points of these cells alone."""
    used, numbers = np.unique(cells, return_inverse=True)
    return View(grid.points[used], numbers.reshape(cells.shape),
                {name: values[used] for name, values in grid.values.items()}, axes, caption)


def line_view(grid: Grid, axis: int, is_on_line: Any) -> View:
    along, segments = grid.points[:, axis], []
    for _, data in grid.cells:
        data = data[is_on_line[data].sum(1) > 1]
        places = np.where(is_on_line[data], along[data], np.nan)
        ends = np.column_stack([np.nanargmin(places, 1), np.nanargmax(places, 1)])
        segments.append(np.take_along_axis(data, ends, 1))
    cells = np.vstack(segments)
    return part_of(grid, cells[along[cells[:, 0]].argsort()], (axis,))


def whole_view(grid: Grid, dimension: int) -> View:
    if dimension == 1:
        return line_view(grid, 0, np.ones(len(grid.points), dtype=bool))
    return View(grid.points, simplices_of(grid.cells), dict(grid.values), (0, 1))


def slice_view(grid: Grid, normal: int, position: float) -> View:
    """Where the plane at this position along an axis meets the tetrahedra."""
    along = grid.points[:, normal]
    position = float(np.clip(position, along.min(), along.max()))
    height = along - position
    height[abs(height) < ROUND_OFF * np.ptp(along)] = 0
    if not (height > 0).any():
        height = -height
    is_above = height > 0
    tetrahedra = simplices_of([(kind, data[is_above[data].any(1) & ~is_above[data].all(1)])
                               for kind, data in grid.cells])
    tetrahedra = np.take_along_axis(tetrahedra, height[tetrahedra].argsort(1), 1)
    n_below = (~is_above[tetrahedra]).sum(1)
    # By the number of corners below the plane: each triangle, as three edges that cross it.
    crossings = [(1, [[0, 1], [0, 2], [0, 3]]), (3, [[0, 3], [1, 3], [2, 3]]),
                 (2, [[0, 2], [0, 3], [1, 3]]), (2, [[0, 2], [1, 3], [1, 2]])]
    low, high = np.vstack([tetrahedra[n_below == count][:, edges].reshape(-1, 2)
                           for count, edges in crossings]).T.astype(np.int64)
    # Isolines need shared corners. All edges from a node in the plane cross it at that node.
    keys = (low * len(along) + np.where(height[low] == 0, low, high)).reshape(-1, 3)
    keys = keys[(keys != np.roll(keys, 1, 1)).all(1)]
    corners, triangles = np.unique(keys, return_inverse=True)
    low, high = np.divmod(corners, len(along))
    share = height[low] / np.where(low == high, 1, height[low] - height[high])

    def on_plane(values: Any) -> Any:
        return values[low] + share * (values[high] - values[low])

    digits = 3 + int(np.log10(max(1, abs(position) / np.ptp(along))))
    shown = position if abs(position) > ROUND_OFF * np.ptp(along) else 0
    return View(np.column_stack([on_plane(each) for each in grid.points.T]),
                triangles.reshape(-1, 3),
                {name: on_plane(values) for name, values in grid.values.items()},
                tuple(axis for axis in range(3) if axis != normal),
                f"{'xyz'[normal]} = {shown:.{digits}g}")


def are_single(rows: Any) -> Any:
    """Which of these edges or faces, as the numbers of their corners, occur only once."""
    rows = np.sort(rows)
    order = np.lexsort(rows.T)
    differs = np.r_[True, np.diff(rows[order], axis=0).any(1), True]
    result = np.empty(len(rows), dtype=bool)
    result[order] = differs[:-1] & differs[1:]
    return result
