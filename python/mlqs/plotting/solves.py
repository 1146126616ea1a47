"""Draws the figures of a solve or a sweep."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mlqs.results import Summary


def draw_amplitudes(solve: Summary, axes: Axes) -> None:
    axes.bar(np.arange(len(solve["amplitudes"])) + 1, solve["amplitudes"])
    axes.set(title="Amplitudes", xlabel="Actuator")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)


def draw_convergence(solve: Summary, axes: Axes) -> None:
    history = np.array(solve.get("residual_history") or [solve["residual"]], dtype=float)
    if (history > 0).any():
        axes.semilogy(np.where(history > 0, history, np.nan), "o-", markersize=4)
    else:
        note = "The start is the solution" if solve["converged"] else "No finite residual"
        axes.text(0.5, 0.5, note, ha="center", transform=axes.transAxes)
    title = "Convergence" if solve["converged"] else "NOT CONVERGED"
    axes.set(title=f"{title}: {solve['method']}, {solve['preconditioner']}",
             xlabel="Iteration", ylabel="Relative residual")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)


def draw_sweep(sweep: list[Summary], shown: Summary, axes: Axes) -> None:
    sweep = sorted((solve for solve in sweep if solve["converged"]), key=lambda s: float(s["beta"]))
    points = np.array([(solve["control_norm"], solve["misfit"]) for solve in sweep]).reshape(-1, 2)
    axes.plot(*points.T, "o-")
    for solve, point in zip(sweep, points):
        axes.annotate(f"β = {solve['beta']:g}", point, xytext=(5, 5), textcoords="offset points",
                      fontsize="small", weight="bold" if solve is shown else "normal")
    if points.size and (points > 0).all():
        axes.set(xscale="log", yscale="log")
    axes.set(title="Misfit against control cost", xlabel="‖f‖", ylabel="‖u − û‖")
    axes.margins(0.3, 0.1)
    axes.grid(alpha=0.3)
