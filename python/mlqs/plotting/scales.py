"""The colours of the fields."""

import numpy as np

from mlqs.grid import Grid

Scales = dict[str, tuple[float, float]]


def colour_scales(grids: list[Grid]) -> Scales:
    """The two states share their colours, so that they can be compared."""
    def extremes(*names: str) -> tuple[float, float]:
        fields = [grid.values[name] for grid in grids for name in names if name in grid.values]
        return (min((float(np.nanmin(field)) for field in fields), default=0),
                max((float(np.nanmax(field)) for field in fields), default=0))

    states, (least, largest) = extremes("u", "desired_state"), extremes("f")
    control = max(-least, largest) or 1
    return {"u": states, "desired_state": states, "f": (-control, control)}
