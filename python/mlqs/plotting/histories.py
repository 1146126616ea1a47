"""Draws curves against time."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mlqs.plotting.layout import Panel

MOST_CURVES = 12


def draw_history(history: Any, title: str, columns: list[str], axes: Axes) -> None:
    for column in columns:
        # A control holds during the step that ends at its time, and step 0 has none.
        is_control = column.startswith(("amplitude", "control"))
        values = history[column]
        axes.plot(history["t"], np.r_[values[1], values[1:]] if is_control else values,
                  drawstyle="steps-pre" if is_control else "default",
                  label=column.removesuffix("_u").replace("_", " ").capitalize())
    axes.set(title=title, xlabel="t")
    if 1 < len(columns) <= MOST_CURVES:
        axes.legend(fontsize="small")
    axes.grid(alpha=0.3)


def history_panels(file: Path) -> list[Panel]:
    if not file.is_file():
        return []
    history: Any = np.genfromtxt(file, delimiter=",", names=True)
    names = list(history.dtype.names or [])
    amplitudes = [name for name in names if name.startswith("amplitude")]
    groups = {"Amplitudes": amplitudes,
              "Control norm": [name for name in names if name == "control_norm" and not amplitudes],
              "u at the probes": [name for name in names if name.endswith("_u")],
              "Misfit": [name for name in names if name == "misfit" and history[name].any()]}
    return [partial(draw_history, history, title, columns)
            for title, columns in groups.items() if columns]
