"""Draws the figures of a solve or a sweep."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from mlqs.plotting.layout import label_curves
from mlqs.results import Summary

# Values that span a smaller factor get a linear axis: a logarithmic one might have no label.
LEAST_LOGARITHMIC_SPAN = 20


def choose_axis_scale(axes: Axes, name: str, values: Any) -> None:
    if values.size and 0 < LEAST_LOGARITHMIC_SPAN * values.min() < values.max():
        axes.set(**{name + "scale": "log"})
        getattr(axes, name + "axis").set_minor_formatter(NullFormatter())


def draw_amplitudes(solve: Summary, axes: Axes) -> None:
    axes.bar(np.arange(len(solve["amplitudes"])) + 1, solve["amplitudes"])
    axes.set_xlim(0.4, len(solve["amplitudes"]) + 0.6)
    label_curves(axes, "Amplitudes", "Actuator", counts=True)


def draw_convergence(solve: Summary, axes: Axes) -> None:
    history = np.array(solve.get("residual_history") or [solve["residual"]], dtype=float)
    if (history > 0).any():
        floor = min(np.finfo(float).eps, history[history > 0].min())
        shown = np.maximum(history, floor)
        axes.plot(shown, "o-", markersize=4)
        for step in np.flatnonzero(history == 0):
            axes.annotate("0", (step, floor), xytext=(0, 5), textcoords="offset points")
        choose_axis_scale(axes, "y", shown[np.isfinite(shown)])
    else:
        note = "The start is the solution" if solve["converged"] else "No finite residual"
        axes.text(0.5, 0.5, note, ha="center", transform=axes.transAxes)
    title = "Convergence" if solve["converged"] else "NOT CONVERGED"
    method, step = f"{solve['method']}, {solve['preconditioner']}", "Iteration"
    # Steady amplitudes are found by Newton's method even without bounds.
    if "newton_steps" in solve or ("beta" in solve and np.ndim(solve.get("amplitudes", 0)) == 1):
        method, step = "Newton's method", "Newton step"
    label_curves(axes, f"{title}: {method}", step, "Relative residual", counts=True)


def draw_sweep(sweep: list[Summary], shown: Summary, axes: Axes) -> None:
    sweep = sorted((solve for solve in sweep if solve["converged"]), key=lambda s: float(s["beta"]))
    points = np.array([(solve["control_norm"], solve["misfit"]) for solve in sweep]).reshape(-1, 2)
    axes.plot(*points.T, "o-")
    for solve, point in zip(sweep, points):
        axes.annotate(f"β = {solve['beta']:g}", point, xytext=(5, 5), textcoords="offset points",
                      fontsize="small", weight="bold" if solve is shown else "normal")
    for name, values in zip("xy", points.T):
        choose_axis_scale(axes, name, values)
    axes.margins(0.3, 0.1)
    label_curves(axes, "Misfit against control cost", "‖f‖", "‖u − û‖")
