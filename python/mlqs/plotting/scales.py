"""The range and the colours of a field."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from mlqs.plotting.ticks import round_values

Range = tuple[float, float]

# A few steps of single precision: a smaller variation is round-off.
CONSTANT_WITHIN = 5e-7
# Two fields share a scale if each still fills this part of it.
LEAST_SHARE = 0.5
MOST_ISOLINES = 14


def range_of(arrays: list[Any]) -> Range:
    finite = [values for each in arrays if (values := np.asarray(each)[np.isfinite(each)]).size]
    return (min((float(each.min()) for each in finite), default=0),
            max((float(each.max()) for each in finite), default=0))


def is_constant(low: float, high: float) -> bool:
    return high - low <= CONSTANT_WITHIN * max(-low, high)


@dataclass
class Scale:
    low: float
    high: float
    is_signed: bool

    def limits(self) -> Range:
        if not is_constant(self.low, self.high):
            return self.low, self.high
        margin = 0.01 * abs(self.low) or 1
        return self.low - margin, self.high + margin

    def levels(self) -> Any:
        if is_constant(self.low, self.high):
            return np.array([self.low])
        return round_values(self.low, self.high, MOST_ISOLINES)

    def colours(self) -> ScalarMappable:
        """A signed field is white at zero, red above and blue below."""
        low, high = self.limits()
        if not self.is_signed:
            return ScalarMappable(Normalize(low, high), "viridis")
        ends = np.array([low, high]) / max(-low, high)
        # Far from zero, the true share of the colours would be too narrow to read.
        first, last = np.clip(ends, [-1, -0.2], [0.2, 1])
        shades = colormaps["RdBu_r"]((1 + np.linspace(first, last, 256)) / 2)
        return ScalarMappable(Normalize(low, high), ListedColormap(shades))


def scales_of(ranges: dict[str, Range]) -> dict[str, Scale]:
    """Each field has its own range. The two states share one if that hides neither."""
    states = [name for name in ("u", "desired_state") if name in ranges]
    common = range_of([ranges[name] for name in states])
    if all(np.ptp(ranges[name]) >= LEAST_SHARE * np.ptp(common) for name in states):
        ranges = ranges | dict.fromkeys(states, common)
    return {name: Scale(low, high, is_signed=name == "f" or name.endswith("deviation"))
            for name, (low, high) in ranges.items()}
