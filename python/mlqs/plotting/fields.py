"""Draws a field on a line, on a plane, or on a surface in space."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.tri import Triangulation
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from mlqs.plotting.contents import TITLES, Field
from mlqs.plotting.layout import add_legend, label_curves
from mlqs.plotting.marks import mark_points, mark_shapes
from mlqs.plotting.scales import Scale
from mlqs.plotting.ticks import fit_ticks, labels_of, round_values
from mlqs.plotting.views import are_single
from mlqs.results import StoredSolve

# A more slender shape is stretched to be readable.
MOST_ASPECT = 10
N_SHADES = 64
ISOLINE = {"colors": "black", "linewidths": 0.5, "alpha": 0.45, "linestyles": "solid"}


def axis_name(run: StoredSolve, axis: int) -> str:
    return "x (radius)" if axis == 0 and run.summary.get("axisymmetric") else "xyz"[axis]


def along(segments: Any, values: Any) -> Any:
    """The values at the ends of the segments, with NaN wherever the line is interrupted."""
    gaps = np.flatnonzero(segments[1:, 0] != segments[:-1, 1]) + 1
    return np.insert(values[segments].ravel().astype(float), 2 * gaps, np.nan)


def add_colour_bar(axes: Axes, scale: Scale, left: float) -> None:
    bar = axes.figure.colorbar(scale.colours(), cax=axes.inset_axes([left, 0, 0.05, 1]))
    fit_ticks(bar.ax.yaxis)
    bar.ax.hlines(scale.levels(), 0, 1, **ISOLINE)


def draw_line(run: StoredSolve, field: Field, scale: Scale, title: str, axes: Axes) -> None:
    view, (low, high) = field.view, scale.limits()
    places = along(view.cells, view.points[:, view.axes[0]])
    axes.plot(places, along(view.cells, field.values),
              marker="o" if len(view.points) == 1 else "", clip_on=False)
    axes.set(xlim=field.box[:, view.axes[0]],
             ylim=(low - (high - low) / 20, high + (high - low) / 20))
    label_curves(axes, title, axis_name(run, view.axes[0]))
    if not view.is_side and field.name in ("u", "f"):
        add_legend(axes, mark_points(axes, run, view, field.name))


def draw_outline(axes: Axes, field: Field, scale: Scale, is_boundary_control: bool) -> None:
    view = field.view
    edges = view.cells[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    edges = edges[are_single(edges)]
    x, y, _ = view.points.T
    axes.plot(along(edges, x), along(edges, y), color="black", linewidth=0.7)
    if is_boundary_control:
        acts = np.intersect1d(np.flatnonzero(field.values), edges)
        axes.scatter(x[acts], y[acts], c=scale.colours().to_rgba(field.values[acts]), s=80,
                     marker="s", clip_on=False, zorder=3)


def draw_plane(run: StoredSolve, field: Field, scale: Scale, title: str, axes: Axes) -> None:
    view, colours = field.view, scale.colours()
    limits = field.box[:, view.axes].T
    x, y = view.points[:, view.axes].T
    is_known = np.isfinite(field.values)
    counted = Triangulation(x, y, view.cells, ~is_known[view.cells].all(1))
    if not counted.mask.all():
        values = np.where(is_known, field.values, scale.low)
        # Bands of colour, as shading each triangle leaves stripes on slender cells.
        axes.tricontourf(counted, values, np.linspace(*scale.limits(), N_SHADES + 1), extend="both",
                         cmap=colours.cmap, norm=colours.norm, zorder=-1)
        axes.set_rasterization_zorder(0)
        levels = scale.levels()
        levels = levels[(values.min() < levels) & (levels < values.max())]
        # A control jumps at the edges of its actuators, where isolines would pile up.
        if field.name != "f" and levels.size:
            axes.tricontour(counted, values, levels, **ISOLINE)
    axes.set(title=title, xlabel=axis_name(run, view.axes[0]), ylabel=axis_name(run, view.axes[1]),
             xlim=limits[0], ylim=limits[1], facecolor="0.85")
    if 1 / MOST_ASPECT < np.ptp(limits[0]) / np.ptp(limits[1]) < MOST_ASPECT:
        axes.set_aspect("equal")
    fit_ticks(axes.xaxis, axes.yaxis)
    add_colour_bar(axes, scale, 1.04)

    acts_on_sides = bool(run.parameters.sides("Control/Sides"))
    if run.dimension == 2:
        draw_outline(axes, field, scale, field.name == "f" and acts_on_sides)
    if field.name in ("u", "f"):
        entries = mark_points(axes, run, view, field.name)
        is_controlled = (view.is_side and field.name == "f") if acts_on_sides else True
        if is_controlled and "f" in view.values:
            entries |= mark_shapes(axes, run, view, field.time)
        add_legend(axes, entries)


def draw_surface(field: Field, scale: Scale, title: str, flat: Axes) -> None:
    axes = flat.figure.add_subplot(flat.get_subplotspec(), projection="3d")
    flat.remove()
    means = field.values[field.view.cells].mean(1)
    shades = scale.colours().to_rgba(means)
    shades[np.isnan(means)] = (0.85, 0.85, 0.85, 1)
    axes.add_collection3d(Poly3DCollection(field.view.points[field.view.cells], facecolors=shades,
                                           edgecolors=shades, linewidths=0.3, rasterized=True))
    for name, (low, high) in zip("xyz", field.box.T):
        ticks = round_values(low, high, 3)
        getattr(axes, name + "axis").set_ticks(ticks, labels_of(ticks), fontsize="small")
        axes.set(**{name + "label": name, name + "lim": (low, high)})
    sizes = np.ptp(field.box, axis=0)
    axes.set_box_aspect(np.maximum(sizes, 0.4 * sizes.max()), zoom=0.78)
    axes.set_title(title)
    add_colour_bar(axes, scale, 1.16)


def draw_field(run: StoredSolve, field: Field, scale: Scale | None, caption: str,
               axes: Axes) -> None:
    view = field.view
    title = ", ".join(filter(None, [TITLES[field.name], view.caption, caption]))
    if scale is None or not np.isfinite(field.values).any():
        note = "Not observed here" if len(view.cells) else "The slice misses the shape"
        axes.text(0.5, 0.5, note, ha="center", transform=axes.transAxes)
        axes.set(title=title, xticks=[], yticks=[])
    elif len(view.axes) == 1:
        draw_line(run, field, scale, title, axes)
    elif len(view.axes) == 2:
        draw_plane(run, field, scale, title, axes)
    else:
        draw_surface(field, scale, title, axes)
