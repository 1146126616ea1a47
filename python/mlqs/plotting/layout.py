"""Puts panels into a figure."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

Panel = Callable[[Axes], None]


def arrange(panels: list[Panel], title: str) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(5 * columns, 4 * rows), layout="constrained")
    for index, panel in enumerate(panels):
        panel(figure.add_subplot(rows, columns, index + 1))
    if title:
        figure.suptitle(title)
    return figure
