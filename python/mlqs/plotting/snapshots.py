"""Chooses the times at which a run is shown."""

from pathlib import Path
from typing import Any

import numpy as np

from mlqs.grid import read_grid
from mlqs.results import StoredSolve

# Where the history lacks the extremes of u, they are read from at most this many files.
MOST_FILES_READ = 25
# The whole run's time counts as this share of a curve's range. It separates states that the
# curves cannot tell apart, such as those of a travelling pulse.
TIME_WEIGHT = 0.3


def spread(items: list[Any], count: int) -> list[Any]:
    """At most this many items, evenly spaced from the first to the last."""
    return [items[i] for i in sorted({round(i) for i in np.linspace(0, len(items) - 1, count)})]


def scaled(curves: list[Any]) -> list[Any]:
    """By one factor, so that round-off in a quiet curve stays small."""
    size = max((np.ptp(curve) for curve in curves), default=0)
    return [curve / size for curve in curves if size > 0]


def most_different(figures: Any, count: int) -> list[int]:
    """The last row, then each time the row least like the first and like all that are chosen."""
    def distances(row: int) -> Any:
        return abs(figures - figures[row]).max(1)

    chosen = [len(figures) - 1]
    while len(chosen) < min(count, len(figures) - 1):
        chosen.append(int(np.min([distances(row) for row in [0, *chosen]], axis=0).argmax()))
    return sorted(chosen)


def choose_snapshots(run: StoredSolve, count: int) -> list[tuple[float, Path]]:
    files, history = run.own_files, run.history
    if len(files) <= count + 1:
        return files[1:] or files
    times = np.array([time for time, _ in files])

    def curves(*endings: str) -> list[Any]:
        return [np.interp(times, history["t"], values) for name, values in history.items()
                if name.rstrip("0123456789").endswith(endings)]

    states = curves("_u", "_min", "_max", "_mean")
    if "u_max" not in history:
        sampled = spread(files, MOST_FILES_READ)
        fields = (read_grid(file).values["u"] for _, file in sampled)
        extremes = np.array([(np.nanmin(u), np.nanmax(u)) for u in fields], dtype=float)
        states += [np.interp(times, [time for time, _ in sampled], each) for each in extremes.T]
    controls = scaled(curves("control_norm")) + scaled(curves("amplitude_"))
    figures = np.column_stack([TIME_WEIGHT * times / times[-1], *scaled(states), *controls])
    return [files[row] for row in most_different(figures, count)]
