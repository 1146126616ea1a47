"""Marks sensors, probes, actuators and regions on a field."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.tri import Triangulation, UniformTriRefiner

from mlqs.plotting.layout import as_text
from mlqs.plotting.views import View
from mlqs.results import StoredSolve

# More would hide the field.
MOST_MARKS = 1000
MOST_NAMES = 16
ACTUATOR_COLOUR = "darkorange"
# In 3D, a mark is pale if it is further from the plane than this share of the panel's size.
NEAR_PLANE = 0.01
# Outlines are traced on about this many triangles, so that a coarse mesh leaves no stairs.
OUTLINE_TRIANGLES = 100_000

Places = dict[tuple[float, ...], str]


def annotate(axes: Axes, text: str, place: Any, offset: int) -> None:
    """The text is set off towards the middle of the panel, away from title and ticks."""
    is_low = place <= np.mean([axes.get_xlim(), axes.get_ylim()], axis=1)
    ha, va = np.where(is_low, ["left", "bottom"], ["right", "top"])
    if not offset:
        ha = va = "center"
    axes.annotate(text, place, xytext=np.where(is_low, offset, -offset),
                  textcoords="offset points", ha=ha, va=va,
                  fontsize="small", path_effects=[withStroke(linewidth=2, foreground="white")],
                  zorder=5, in_layout=False)


def places_in(run: StoredSolve, entries: list[dict[str, Any]], names: list[str]) -> Places:
    return {tuple(entry[axis] for axis in "xyz"[:run.dimension]): name
            for entry, name in zip(entries, names)}


def actuator_places(run: StoredSolve) -> Places:
    points = run.parameters.points("Control/Points", run.dimension)
    first = len(run.parameters.formulas("Control/Actuators")) + 1
    return {tuple(point): str(number) for number, point in enumerate(points, first)
            if "amplitudes" in run.solve and np.isfinite(point).all()}


def mark_places(axes: Axes, view: View, places: Places, marker: str, colour: str) -> Any:
    points = np.array(list(places))
    across = [axis for axis in range(points.shape[1]) if axis not in view.axes]
    distance = abs(points[:, across] - view.points[0, across]).sum(1)
    is_near = distance <= NEAR_PLANE * np.ptp(view.points, axis=0).max()
    shown = points[:, view.axes]
    if len(view.axes) == 1:
        shown = np.column_stack([shown, np.full(len(shown), axes.get_ylim()[0])])
    axes.scatter(*shown.T, s=min(40, 3000 / len(points)), marker=marker, color=colour,
                 edgecolors="black", linewidths=0.7, zorder=4, clip_on=False, in_layout=False,
                 alpha=np.where(is_near, 1, 0.35))
    if len(points) <= MOST_NAMES:
        for place, name in zip(shown[is_near], np.array(list(places.values()))[is_near]):
            annotate(axes, as_text(str(name)), place, 4)
    return Line2D([], [], linestyle="", marker=marker, color=colour, markeredgecolor="black")


def mark_points(axes: Axes, run: StoredSolve, view: View, name: str) -> dict[str, Any]:
    """Returns the entries of the legend."""
    kinds = [("Point actuator", actuator_places(run), "^", ACTUATOR_COLOUR)]
    if name == "u":
        sensors, probes = run.solve.get("sensors", []), run.solve.get("probes", [])
        names = [sensor.get("name", "") for sensor in sensors]
        numbers = [f"P{number + 1}" for number in range(len(probes))]
        kinds += [("Sensor", places_in(run, sensors, names), "o", "white"),
                  ("Probe", places_in(run, probes, numbers), "P", "white")]
    return {label: mark_places(axes, view, places, marker, colour)
            for label, places, marker, colour in kinds if 0 < len(places) <= MOST_MARKS}


def outline(axes: Axes, mesh: Triangulation, is_inside: Any) -> bool:
    """Returns whether the region has an edge in this view."""
    has_edge = bool(is_inside.any() and not is_inside.all())
    if has_edge:
        axes.tricontour(mesh, is_inside.astype(float), [0.5], colors=ACTUATOR_COLOUR, linewidths=1)
    return has_edge


def middle_of(points: Any, is_inside: Any) -> Any:
    """The centre of a region, or for one such as a ring a point well inside it."""
    inside = points[is_inside]
    distances = np.linalg.norm(points - inside.mean(0), axis=1)
    if is_inside[distances.argmin()]:
        return inside.mean(0)
    return inside[distances[is_inside].argsort()[len(inside) // 2]]


def refined(view: View) -> tuple[Triangulation, Any]:
    """Finer triangles on the plane, and their corners in space."""
    mesh = Triangulation(*view.points[:, view.axes].T, view.cells)
    if halvings := int(np.log2(max(1, OUTLINE_TRIANGLES / len(view.cells))) / 2):
        mesh = UniformTriRefiner(mesh).refine_triangulation(subdiv=min(halvings, 3))
    points = np.tile(view.points[0], (len(mesh.x), 1))
    points[:, view.axes] = np.column_stack([mesh.x, mesh.y])
    return mesh, points


def mark_shapes(axes: Axes, run: StoredSolve, view: View, time: float) -> dict[str, Any]:
    """Outlines each actuator at half its peak, or else the control's region."""
    parameters, line = run.parameters, Line2D([], [], color=ACTUATOR_COLOUR, linewidth=1)
    has_shapes = bool(parameters.formulas("Control/Actuators"))
    if not has_shapes and parameters.text("Control/Region", "1") == "1":
        return {}
    mesh, points = refined(view)
    if not has_shapes:
        regions = parameters.fields("Control/Region", points, time)
        edges = [outline(axes, mesh, each != 0) for each in regions if each is not None]
        return {"Control region": line} if any(edges) else {}

    entries = {}
    shapes = parameters.fields("Control/Actuators", points, time)
    for number, shape in enumerate(shapes, 1):
        if shape is not None and outline(axes, mesh, inside := abs(shape) > abs(shape).max() / 2):
            entries["Actuator"] = line
            if len(shapes) <= MOST_NAMES:
                annotate(axes, str(number), middle_of(points[:, view.axes], inside), 0)
    return entries
