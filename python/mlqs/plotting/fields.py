"""Draws fields."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from mlqs.grid import Grid, TITLES
from mlqs.plotting.layout import Panel
from mlqs.plotting.scales import Scales
from mlqs.plotting.views import Sheet, flat_sheet, outline_of, slice_sheet
from mlqs.results import Summary


def draw_field(sheet: Sheet | None, name: str, scales: Scales, caption: str, solve: Summary,
               axes: Axes) -> None:
    if sheet is None:
        axes.set(title=f"{TITLES[name]}: the slice misses the shape", xticks=[], yticks=[])
        return
    mesh, values = sheet.mesh, sheet.values[name]
    colours = {"cmap": "RdBu_r" if name == "f" else "viridis",
               "vmin": scales[name][0], "vmax": scales[name][1]}
    image = axes.tripcolor(mesh, values, shading="gouraud", rasterized=True, **colours)
    axes.set(title=TITLES[name] + caption + sheet.caption, xlabel=sheet.axes[0],
             ylabel=sheet.axes[1], xlim=(mesh.x.min(), mesh.x.max()),
             ylim=(mesh.y.min(), mesh.y.max()), facecolor="0.85")
    if 0.1 < np.ptp(mesh.x) / np.ptp(mesh.y) < 10:
        axes.set_aspect("equal")
    axes.figure.colorbar(image, cax=axes.inset_axes([1.04, 0, 0.05, 1]))
    if sheet.caption:
        return

    outline = outline_of(mesh)
    breaks = np.full((len(outline), 1), np.nan)
    axes.plot(*(np.hstack([each[outline], breaks]).ravel() for each in (mesh.x, mesh.y)),
              color="black", linewidth=0.7)
    acts = np.flatnonzero(values)
    if name == "f" and 0 < acts.size < values.size / 2 and np.isin(acts, outline).all():
        axes.scatter(mesh.x[acts], mesh.y[acts], c=values[acts], s=80, marker="s", clip_on=False,
                     zorder=3, **colours)
    places = {(sensor["x"], sensor["y"]) for sensor in solve.get("sensors", [])}
    if name == "u" and 0 < len(places) <= 1000:
        axes.scatter(*zip(*places), s=min(30, 3000 / len(places)), color="white",
                     edgecolors="black", linewidths=0.7, zorder=3, clip_on=False)


def field_names(grid: Grid, solve: Summary) -> list[str]:
    """Leaves out what is zero because sensors or points take its place."""
    replaced_by = {"desired_state": "sensors", "f": "amplitudes"}
    return [name for name, values in grid.values.items()
            if values.any() or replaced_by.get(name) not in solve]


def field_panels(grid: Grid, names: list[str], scales: Scales, caption: str, summary: Summary,
                 solve: Summary, through: list[float] | None) -> list[Panel]:
    """A panel for each field, or in 3D a row of three slices."""
    if summary.get("dimension", 2) == 2:
        return [partial(draw_field, flat_sheet(grid), name, scales, caption, solve)
                for name in names]
    panels: list[Panel] = []
    for name in names:
        point = through or (grid.points.min(0) + grid.points.max(0)) / 2
        is_local = np.count_nonzero(grid.values[name]) < len(grid.points) / 2
        if name == "f" and is_local and not through:
            point = grid.points[abs(grid.values[name]).argmax()]
        panels += [partial(draw_field, slice_sheet(grid, normal, point[normal]), name, scales,
                           caption, solve) for normal in (2, 1, 0)]
    return panels
