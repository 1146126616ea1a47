"""Draws the columns of history.csv against time."""

import re
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mlqs.plotting.layout import Panel, add_legend, as_text, label_curves

# With more, Matplotlib's colours repeat and a legend would mislead.
MOST_NAMED_CURVES = 10


def draw_curves(times: Any, title: str, curves: dict[str, Any], is_control: bool,
                axes: Axes) -> None:
    # A control holds during the step that ends at its time, and step 0 has none.
    lines = {name: axes.plot(times, np.r_[values[1], values[1:]] if is_control else values,
                             drawstyle="steps-pre" if is_control else "default")[0]
             for name, values in curves.items()}
    label_curves(axes, title, "t")
    if 1 < len(lines) <= MOST_NAMED_CURVES:
        add_legend(axes, lines)


def draw_regions(history: dict[str, Any], names: list[str], axes: Axes) -> None:
    lines = {}
    for name in names:
        line, = axes.plot(history["t"], history[name + "_mean"])
        axes.fill_between(history["t"], history[name + "_min"], history[name + "_max"],
                          color=line.get_color(), alpha=0.2, linewidth=0)
        # history.csv guards such a name against spreadsheets.
        lines[as_text(re.sub(r"^'(?=[=+@-])", "", name))] = line
    label_curves(axes, "Mean and range of u in the regions", "t")
    if len(names) <= MOST_NAMED_CURVES:
        add_legend(axes, lines)


def history_panels(history: dict[str, Any]) -> list[Panel]:
    def numbered(pattern: str, label: str) -> dict[str, Any]:
        return {label + match[1]: values for name, values in history.items()
                if (match := re.fullmatch(pattern, name))}

    def named(labels: dict[str, str]) -> dict[str, Any]:
        return {label: history[name] for name, label in labels.items() if name in history}

    amplitudes = numbered(r"amplitude_(\d+)", "Actuator ")
    extremes = named({"u_max": "Greatest", "u_min": "Least"})
    probes = numbered(r"probe_(\d+)_u", "Probe P")
    groups = [("Amplitudes", amplitudes, True),
              ("Control norm", {} if amplitudes else named({"control_norm": ""}), True),
              ("State u" if extremes else "u at the probes", probes | extremes, False),
              ("Misfit", named({"misfit": ""}) if np.any(history.get("misfit", 0)) else {}, False)]
    panels: list[Panel] = [partial(draw_curves, history["t"], *group)
                           for group in groups if group[1]]
    regions = [name.removesuffix("_mean") for name in history if name.endswith("_mean")]
    return panels + [partial(draw_regions, history, regions)] if regions else panels
