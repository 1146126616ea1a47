"""Puts panels into a figure, and gives them a common look."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from mlqs.plotting.ticks import fit_ticks

Panel = Callable[[Axes], None]

COLUMNS = 3
LONGEST_NAME = 32
# In inches: room for the ticks and the label of the axis.
LEGEND_DROP = 0.42


def as_text(name: str) -> str:
    """A user's name, which Matplotlib would take for a formula between two dollar signs."""
    if len(name) > LONGEST_NAME:
        name = name[:LONGEST_NAME // 2] + "…" + name[1 - LONGEST_NAME // 2:]
    return name.replace("$", r"\$")


def label_curves(axes: Axes, title: str, xlabel: str, ylabel: str = "",
                 counts: bool = False) -> None:
    axes.set(title=title, xlabel=xlabel, ylabel=ylabel)
    axes.grid(alpha=0.3)
    if axes.get_xscale() == "linear":
        fit_ticks(axes.xaxis, integer=counts)
    if axes.get_yscale() == "linear":
        fit_ticks(axes.yaxis)


def add_legend(axes: Axes, entries: dict[str, Any]) -> None:
    """Below the panel, where it hides nothing."""
    if not entries:
        return
    drop = ScaledTranslation(0, -LEGEND_DROP, axes.figure.dpi_scale_trans)
    legend = axes.legend(entries.values(), [" "] * len(entries), loc="upper center",
                         bbox_to_anchor=(0.5, 0), bbox_transform=axes.transAxes + drop,
                         ncol=max(1, min(4, 48 // (max(map(len, entries)) + 4))), frameon=False,
                         fontsize="small", columnspacing=1, handlelength=1.5, handletextpad=0.4)
    # Given to legend(), a name that starts with an underscore would be left out.
    for text, name in zip(legend.get_texts(), entries):
        text.set_text(name)


def arrange(panels: list[Panel], title: str) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), COLUMNS)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(5 * columns, 4 * rows), layout="constrained")
    for index, panel in enumerate(panels):
        panel(figure.add_subplot(rows, columns, index + 1))
    if title:
        figure.suptitle(title)
    return figure
