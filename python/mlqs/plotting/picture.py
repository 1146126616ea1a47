"""Chooses the panels of a picture or an animation."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from mlqs.grid import Grid, TITLES, read_grid
from mlqs.plotting.fields import field_names, field_panels
from mlqs.plotting.histories import history_panels
from mlqs.plotting.layout import Panel, arrange
from mlqs.plotting.scales import Scales, colour_scales
from mlqs.plotting.sensors import draw_sensors
from mlqs.plotting.solves import draw_amplitudes, draw_convergence, draw_sweep
from mlqs.results import BadResult, choose_step, list_files, read_summary

N_SNAPSHOTS = 3
MOST_FRAMES = 100


def spread(items: list[Any], count: int) -> list[Any]:
    """At most this many items, evenly spaced from the first to the last."""
    return [items[i] for i in sorted({round(i) for i in np.linspace(0, len(items) - 1, count)})]


class Result:
    """One solve of a run, and the files of its fields."""

    def __init__(self, directory: Path, number: int | None, through: list[float] | None) -> None:
        self.summary = read_summary(directory)
        self.step = choose_step(self.summary, number)
        self.through = through
        self.sweep = self.summary.get("sweep")
        self.solve = self.sweep[self.step] if self.sweep else self.summary
        self.in_time = "time_steps" in self.summary
        has_folders = self.sweep and self.in_time
        self.folder = directory / f"beta-{self.step + 1:04}" if has_folders else directory
        self.files = list_files(self.folder)
        self.shown = self.files[1:] if self.in_time else self.files[self.step:self.step + 1]

    def fields(self, grid: Grid, names: list[str], scales: Scales, caption: str) -> list[Panel]:
        return field_panels(grid, names, scales, caption, self.summary, self.solve, self.through)

    def snapshots(self) -> list[Panel]:
        """In 2D and time, a row of snapshots of each field. In 3D, slices of the last step."""
        has_row = self.in_time and self.summary["dimension"] == 2
        files = spread(self.shown, N_SNAPSHOTS + 1)[-N_SNAPSHOTS if has_row else -1:]
        grids = [read_grid(file) for _, file in files]
        scales = colour_scales(grids)
        names = {name for grid in grids for name in field_names(grid, self.solve)}
        # A row for the target is not worth its place in time, or if the target is one number.
        is_solid = self.summary.get("dimension") == 3
        if has_row or (is_solid and np.ptp(grids[0].values.get("desired_state", 0)) == 0):
            names.discard("desired_state")
        return [panel for name in TITLES if name in names for (time, _), grid in zip(files, grids)
                for panel in self.fields(grid, [name], scales,
                                         f", t = {time:.4g}" if self.in_time else "")]

    def picture(self) -> Figure:
        panels = self.snapshots() if self.shown else []
        panels += history_panels(self.folder / "history.csv")
        if "amplitudes" in self.solve and not self.in_time:
            panels.append(partial(draw_amplitudes, self.solve))
        if "sensors" in self.solve:
            panels.append(partial(draw_sensors, self.solve["sensors"]))
        # Beside the curves in time, convergence is shown if a row has room or the solve has failed.
        has_room = (len(panels) + bool(self.sweep)) % 3 > 0
        if not self.in_time or has_room or not panels or not self.solve["converged"]:
            panels.append(partial(draw_convergence, self.solve))
        if not self.sweep:
            return arrange(panels, "")
        return arrange(panels + [partial(draw_sweep, self.sweep, self.solve)],
                       f"β = {self.solve['beta']:g}, step {self.step + 1} of {len(self.sweep)}")

    def frames(self, dpi: int) -> list[Any]:
        if len(self.files) < 2:
            raise BadResult("an animation needs the VTU files of a run in time, or of a sweep")
        files = spread(self.files, MOST_FRAMES)
        # Each file is read twice, so that only one is in memory at a time.
        extremes = Grid(None, [], {})
        for _, file in files:
            for name, values in read_grid(file).values.items():
                extremes.values[name] = np.r_[extremes.values.get(name, []),
                                              np.nanmin(values), np.nanmax(values)]
        names, scales = field_names(extremes, self.solve), colour_scales([extremes])
        images = []
        for time, file in files:
            title = (f"t = {time:.4g}" if self.in_time
                     else f"β = {self.summary['sweep'][int(time) - 1]['beta']:g}")
            figure = arrange(self.fields(read_grid(file), names, scales, ""), title)
            figure.set_dpi(dpi)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            images.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
        return images
