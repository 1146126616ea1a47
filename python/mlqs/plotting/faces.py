"""Finds the named sides of the shape, on which a case observes or controls."""

from dataclasses import replace
from typing import Any

import numpy as np

from mlqs.grid import Grid
from mlqs.plotting.views import ROUND_OFF, View, are_single, line_view, part_of, slice_view
from mlqs.results import StoredSolve

# By dimension: the lower and the upper end of each axis.
SIDES = {1: ["left", "right"], 2: ["left", "right", "bottom", "top"],
         3: ["left", "right", "front", "back", "bottom", "top"]}
# Opposite faces of a hexahedron are neighbours here.
FACES = {"tetra": [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]],
         "pyramid": [[0, 1, 2, 3], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
         "hexahedron": [[0, 3, 7, 4], [1, 2, 6, 5], [0, 1, 5, 4], [3, 2, 6, 7], [0, 1, 2, 3],
                        [4, 5, 6, 7]]}


def places_of(grid: Grid) -> Any:
    """A number for each point, which the pieces of several ranks agree on."""
    return np.unique(grid.points, axis=0, return_inverse=True)[1].ravel()


def halves(quadrilaterals: Any) -> Any:
    return quadrilaterals[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)


def flat_side(grid: Grid, dimension: int, side: int) -> View:
    normal, is_upper = divmod(side, 2)
    along = grid.points[:, normal]
    position = along.max() if is_upper else along.min()
    if dimension == 3:
        return slice_view(grid, normal, position)
    if dimension == 1:
        return part_of(grid, np.full((1, 2), abs(along - position).argmin()), (0,))
    return line_view(grid, 1 - normal, abs(along - position) <= ROUND_OFF * np.ptp(along))


def mapped_side(grid: Grid, side: int) -> View:
    """Of a grid that no Domain cuts. Its nodes are numbered along x, then y, then z."""
    corners = np.sort(np.vstack([data for _, data in grid.cells]))[:, [0, 1, 3, 2, 4, 5, 7, 6]]
    own, opposite = (corners[:, FACES["hexahedron"][each]] for each in (side, side ^ 1))
    is_outer = are_single(places_of(grid)[np.vstack([own, opposite])])[:len(own)]
    return part_of(grid, halves(own[is_outer]), (0, 1, 2))


def cut_side(grid: Grid, box: Any) -> View:
    """The surface of the shape, without what lies on the sides of the box."""
    places, triangles = places_of(grid), []
    for size in (3, 4):
        faces = np.vstack([np.empty((0, size), dtype=int)]
                          + [data[:, face] for kind, data in grid.cells for face in FACES[kind]
                             if len(face) == size])
        if len(faces):
            outer = faces[are_single(places[faces])]
            triangles.append(outer if size == 3 else halves(outer))
    surface = np.vstack(triangles)
    for corner in box:
        is_on_box = abs(grid.points - corner) <= ROUND_OFF * (box[1] - box[0])
        surface = surface[~is_on_box[surface].all(1).any(1)]
    return part_of(grid, surface, (0, 1, 2))


def side_view(run: StoredSolve, grid: Grid, name: str) -> View | None:
    """None where the cells do not tell the side, or it would be no curve along an axis."""
    parameters, names = run.parameters, SIDES.get(run.dimension, [])
    is_mapped = bool(parameters.text("Mesh/Mapping"))
    if name in names and not is_mapped:
        return flat_side(grid, run.dimension, names.index(name))
    if run.dimension == 3 and name in names and parameters.text("Mesh/Domain", "1") == "1":
        return mapped_side(grid, names.index(name))
    if run.dimension == 3 and name == "cut" and not is_mapped:
        return cut_side(grid, np.array([parameters.points(f"Mesh/{end} corner", 3)[0]
                                        for end in ("Lower", "Upper")]))
    return None


def side_views(run: StoredSolve, grid: Grid, entry: str) -> list[View]:
    """A view of each side that the entry names; none unless all can be shown."""
    names = run.parameters.sides(entry)
    views = [replace(view, caption=f"{name} side", is_side=True) for name in names
             if (view := side_view(run, grid, name))]
    return views if len(views) == len(names) else []
