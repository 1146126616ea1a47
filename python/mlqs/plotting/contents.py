"""Decides which fields of a grid are shown, and on which views."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mlqs.grid import Grid
from mlqs.plotting.faces import side_views
from mlqs.plotting.scales import Range, range_of
from mlqs.plotting.views import View, slice_view, whole_view
from mlqs.results import StoredSolve

TITLES = {"desired_state": "Desired state", "u": "State u", "deviation": "u − desired state",
          "f": "Control f", "final_deviation": "u − final state"}
# A slice keeps this share of the extent from its ends, where it could merely touch the shape.
SLICE_MARGIN = 0.02


@dataclass
class Field:
    """What one panel shows. Values are NaN where they do not count."""
    name: str
    view: View
    values: Any
    time: float
    box: Any


def inner_views(run: StoredSolve, grid: Grid, point: Any) -> list[View]:
    if run.dimension < 3:
        return [whole_view(grid, run.dimension)]
    return [slice_view(grid, normal, point[normal]) for normal in (2, 1, 0)]


def control_centre(grid: Grid, box: Any) -> Any:
    """Of a control that acts in less than half of the shape, the peak nearest to the centre."""
    size = abs(grid.values["f"])
    if not 0 < np.count_nonzero(size) < len(size) / 2:
        return box.mean(0)
    peaks = grid.points[size >= 0.99 * np.nanmax(size)]
    margin = SLICE_MARGIN * (box[1] - box[0])
    return np.clip(peaks[np.linalg.norm(peaks - box.mean(0), axis=1).argmin()],
                   box[0] + margin, box[1] - margin)


def deviation(run: StoredSolve, view: View, target: Any, weight_entry: str, time: float) -> Any:
    difference = view.values["u"] - target
    for weight in run.parameters.fields(weight_entry, view.points, time):
        if weight is not None:
            difference = np.where(weight > 0, difference, np.nan)
    return difference


def fields_of(run: StoredSolve, grid: Grid, time: float,
              through: list[float] | None) -> list[Field]:
    """In the order of their panels. In 3D the slices come first, as they fill rows."""
    parameters, box = run.parameters, np.array([grid.points.min(0), grid.points.max(0)])
    inner = inner_views(run, grid, through or box.mean(0))
    fields = [Field("u", view, view.values["u"], time, box) for view in inner]
    if "f" not in grid.values:
        return fields

    def add(name: str, view: View, values: Any) -> None:
        fields.append(Field(name, view, values, time, box))

    sides = side_views(run, grid, "Objective/Sides")
    if run.dimension == 3:
        for view in sides:
            add("u", view, view.values["u"])
    if "desired_state" in grid.values and parameters.text("Objective/Observation weight") != "0":
        for view in sides or inner:
            target = view.values["desired_state"]
            add("desired_state", view, target)
            add("deviation", view,
                deviation(run, view, target, "Objective/Observation weight", time))
    if run.in_time and parameters.text("Objective/Final weight", "0") != "0":
        end = run.summary["end_time"]
        for view in inner if np.isclose(time, end, atol=0) else []:
            target, = parameters.fields("Objective/Final state", view.points, end)
            if target is not None:
                add("final_deviation", view,
                    deviation(run, view, target, "Objective/Final weight", end))

    # Point actuators alone leave f zero.
    if parameters.formulas("Control/Actuators") or not parameters.formulas("Control/Points"):
        views = side_views(run, grid, "Control/Sides")
        if not views and run.dimension == 3 and not through:
            views = inner_views(run, grid, control_centre(grid, box))
        for view in views or inner:
            add("f", view, view.values["f"])
    order = list(TITLES)
    return sorted(fields, key=lambda field: (field.view.is_side, order.index(field.name)))


def scale_key(field: Field) -> str:
    """An observed side has its own scale: the variation on it is what the control has left."""
    return "u on a side" if field.name == "u" and field.view.is_side else field.name


def widen(ranges: dict[str, Range], fields: list[Field]) -> dict[str, Range]:
    ranges = dict(ranges)
    for field in fields:
        if np.isfinite(field.values).any():
            key = scale_key(field)
            ranges[key] = range_of([field.values, ranges.get(key, ())])
    return ranges
