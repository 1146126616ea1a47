"""Chooses the panels of a picture or an animation."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from mlqs.grid import read_grid
from mlqs.plotting.contents import TITLES, Field, fields_of, scale_key, widen
from mlqs.plotting.fields import draw_field
from mlqs.plotting.histories import history_panels
from mlqs.plotting.layout import COLUMNS, Panel, arrange
from mlqs.plotting.scales import Range, is_constant, range_of, scales_of
from mlqs.plotting.sensors import sensor_panels
from mlqs.plotting.snapshots import choose_snapshots, spread
from mlqs.plotting.solves import draw_amplitudes, draw_convergence, draw_sweep
from mlqs.results import BadResult, StoredSolve

MOST_FRAMES = 100


def read_fields(run: StoredSolve, time: float, file: Path,
                through: list[float] | None) -> list[Field]:
    return fields_of(run, read_grid(file), time if run.in_time else 0, through)


def field_panels(run: StoredSolve, fields: list[Field], ranges: dict[str, Range],
                 with_times: bool = False) -> list[Panel]:
    """A target that is one number needs no panel."""
    scales = scales_of(ranges)
    return [partial(draw_field, run, field, scales.get(scale_key(field)),
                    f"t = {field.time:.6g}" if with_times else "") for field in fields
            if field.name != "desired_state" or not is_constant(*ranges.get(field.name, (0, 0)))]


def variation(field: Field) -> float:
    low, high = range_of([field.values])
    return high - low


def snapshot_fields(run: StoredSolve, through: list[float] | None) -> list[Field]:
    """A row of snapshots of each field; in 3D on its sides, or else on its first slice."""
    snapshots = [[field for field in read_fields(run, time, file, through)
                  if field.name != "desired_state"]
                 for time, file in choose_snapshots(run, COLUMNS)]
    finals = [field for field in snapshots[-1] if field.name == "final_deviation"]
    rows: list[Field] = []
    other_slices: list[Field] = []
    for name in TITLES:
        for series in zip(*([field for field in fields if field.name == name]
                            for fields in snapshots if name != "final_deviation")):
            view = series[0].view
            # The end of a line is one number, which the curves against time show better.
            if len(view.points) == 1 and (name != "f" or "amplitudes" in run.solve):
                continue
            if view.is_side or run.dimension < 3 or view.axes == (0, 1):
                rows += series
            elif name != "deviation":
                other_slices.append(max(series, key=variation))
    return rows + other_slices + finals


def picture(run: StoredSolve, through: list[float] | None = None) -> Figure:
    """In 3D, the slices pass through the given point."""
    fields = []
    if run.own_files:
        fields = (snapshot_fields(run, through) if run.in_time
                  else read_fields(run, *run.own_files[0], through))
    panels = field_panels(run, fields, widen({}, fields), run.in_time)
    panels += history_panels(run.history)
    if "amplitudes" in run.solve and not run.in_time:
        panels.append(partial(draw_amplitudes, run.solve))
    panels += sensor_panels(run.solve.get("sensors", []))
    # Beside the curves in time, convergence is shown if a row has room or the solve has failed.
    has_room = (len(panels) + bool(run.sweep)) % COLUMNS > 0
    if not run.in_time or has_room or not fields or not run.solve["converged"]:
        panels.append(partial(draw_convergence, run.solve))
    if not run.sweep:
        return arrange(panels, "")
    return arrange(panels + [partial(draw_sweep, run.sweep, run.solve)],
                   f"β = {run.solve['beta']:g}, step {run.step + 1} of {len(run.sweep)}")


def frames(run: StoredSolve, through: list[float] | None, dpi: int) -> list[Any]:
    if len(run.files) < 2:
        raise BadResult("an animation needs the VTU files of a run in time, or of a sweep")

    def animated(time: float, file: Path) -> list[Field]:
        return [field for field in read_fields(run, time, file, through)
                if field.name != "final_deviation"]

    files = spread(run.files, MOST_FRAMES)
    # Each file is read twice, so that only one is in memory at a time.
    ranges: dict[str, Range] = {}
    for time, file in files:
        ranges = widen(ranges, animated(time, file))
    images = []
    for time, file in files:
        title = f"t = {time:.6g}" if run.in_time else f"β = {run.sweep[int(time) - 1]['beta']:g}"
        figure = arrange(field_panels(run, animated(time, file), ranges), title)
        figure.set_dpi(dpi)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        images.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    return images
