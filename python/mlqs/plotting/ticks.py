"""Ticks that give whole values, with no offset, and only as many as have room."""

from typing import Any

import numpy as np
from matplotlib.ticker import Formatter, Locator, MaxNLocator

MOST_INTERVALS = 8
# In units of the font's size: the widest character of a number, and the gap between two labels.
CHARACTER_WIDTH = 0.7
GAP = 0.8


def labels_of(values: Any) -> list[str]:
    """With the fewest digits that give each value to a thousandth of their spacing."""
    values = np.asarray(values, dtype=float)
    size = abs(values).max(initial=0)
    tolerance = 1e-3 * (np.ptp(values) / (len(values) - 1) if len(values) > 1 else 1e-4 * size)
    values = np.where(abs(values) <= tolerance, 0, values)
    style = "f" if size == 0 or 1e-3 <= size < 1e8 else "e"
    for digits in range(17):
        labels = [f"{value:.{digits}{style}}" if value or style == "f" else "0" for value in values]
        if (abs(np.array(labels, dtype=float) - values) <= tolerance).all():
            break
    return [label.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")
            for label in labels]


def round_values(low: float, high: float, n_intervals: int, integer: bool = False) -> Any:
    locator = MaxNLocator(n_intervals, steps=[1, 2, 5, 10], integer=integer, min_n_ticks=1)
    values, margin = locator.tick_values(low, high), 1e-6 * (high - low)
    return values[(low - margin <= values) & (values <= high + margin)]


class WholeValues(Formatter):  # type: ignore[misc]
    def __call__(self, value: float, position: int | None = None) -> str:
        return labels_of([value])[0]

    def format_ticks(self, values: Any) -> list[str]:
        return labels_of(values)


class FittingTicks(Locator):  # type: ignore[misc]
    """Decides when the figure is drawn, as only then the length of the axis is known."""

    def __init__(self, integer: bool) -> None:
        self.integer = integer

    def __call__(self) -> Any:
        low, high = sorted(self.axis.get_view_interval())
        axes, is_horizontal = self.axis.axes, self.axis.axis_name == "x"
        font_pixels = self.axis.majorTicks[0].label1.get_size() * axes.figure.dpi / 72
        length = (axes.bbox.width if is_horizontal else axes.bbox.height) / font_pixels
        choices = [round_values(low, high, n_intervals, self.integer)
                   for n_intervals in range(MOST_INTERVALS, 0, -1)]
        finest = choices[0]
        # On a short axis, the outermost values may fit where no series does.
        for values in [*choices, np.unique(np.r_[finest[:1], finest[-1:]])]:
            if len(values) > 1:
                size = CHARACTER_WIDTH * max(map(len, labels_of(values))) if is_horizontal else 1
                if length * (values[1] - values[0]) / (high - low) >= size + GAP:
                    return values
        return finest[len(finest) // 2:][:1]


def fit_ticks(*axes: Any, integer: bool = False) -> None:
    for axis in axes:
        axis.set_major_locator(FittingTicks(integer))
        axis.set_major_formatter(WholeValues())
