"""Draws readings beside the computed state."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mlqs.plotting.layout import Panel, add_legend, as_text, label_curves
from mlqs.results import Summary

MOST_PANELS = 9
MOST_NAMED_TICKS = 20
MOST_LARGE_MARKERS = 100


def column(readings: list[Summary], key: str) -> Any:
    return np.array([reading[key] for reading in readings], dtype=float)


def draw_pairs(axes: Axes, places: Any, readings: list[Summary], style: str) -> dict[str, Any]:
    are_many = len(readings) > MOST_LARGE_MARKERS
    look = {"markersize": 2 if are_many else 6, "rasterized": are_many}
    read, = axes.plot(places, column(readings, "value"), "o", fillstyle="none", **look)
    computed, = axes.plot(places, column(readings, "u"), style, **look)
    return {"Reading": read, "Computed u": computed}


def draw_all(readings: list[Summary], axes: Axes) -> None:
    in_time = "t" in readings[0]
    places = column(readings, "t") if in_time else np.arange(len(readings)) + 1
    axes.vlines(places, column(readings, "value"), column(readings, "u"), color="0.7",
                rasterized=len(readings) > MOST_LARGE_MARKERS)
    entries = draw_pairs(axes, places, readings, "x")
    label_curves(axes, "Sensors", "t" if in_time else "Sensor", counts=not in_time)
    if not in_time:
        axes.set_xlim(0.5, len(readings) + 0.5)
    if not in_time and len(readings) <= MOST_NAMED_TICKS and all("name" in r for r in readings):
        axes.set_xticks(places, [as_text(each["name"]) for each in readings], rotation=90)
        axes.set_xlabel("")
        axes.legend(entries.values(), entries.keys(), fontsize="small")
    else:
        add_legend(axes, entries)


def draw_series(title: str, readings: list[Summary], axes: Axes) -> None:
    readings = sorted(readings, key=lambda reading: float(reading["t"]))
    style = "-" if len(readings) > 1 else "x"
    add_legend(axes, draw_pairs(axes, column(readings, "t"), readings, style))
    label_curves(axes, title, "t")


def draw_parity(readings: list[Summary], n_sensors: int, axes: Axes) -> None:
    read = column(readings, "value")
    axes.plot(read, column(readings, "u"), ".", markersize=3, rasterized=True)
    axes.plot(*[[read.min(), read.max()]] * 2, color="0.5", linewidth=0.7)
    label_curves(axes, f"All {n_sensors} sensors; the worst fits follow", "Reading", "Computed u")


def title_of(name: str | None, *place: float | None) -> str:
    if name:
        return "Sensor " + as_text(name)
    return "Sensor at " + ", ".join(f"{each:.8g}" for each in place if each is not None)


def sensor_panels(readings: list[Summary]) -> list[Panel]:
    """In time, a panel for each sensor that stays in its place."""
    series: dict[tuple[Any, ...], list[Summary]] = {}
    for reading in readings:
        series.setdefault(tuple(map(reading.get, ("name", "x", "y", "z"))), []).append(reading)
    if not readings:
        return []
    if "t" not in readings[0] or len(series) == len(readings):
        return [partial(draw_all, readings)]

    def misfit(key: tuple[Any, ...]) -> float:
        return float(np.mean((column(series[key], "u") - column(series[key], "value"))**2))

    panels: list[Panel] = []
    shown = list(series)
    if len(series) > MOST_PANELS:
        panels.append(partial(draw_parity, readings, len(series)))
        shown = sorted(series, key=misfit, reverse=True)[:MOST_PANELS - 1]
    return panels + [partial(draw_series, title_of(*key), series[key]) for key in shown]
