"""Draws readings beside the computed state."""

from matplotlib.axes import Axes

from mlqs.results import Summary


def draw_sensors(sensors: list[Summary], axes: Axes) -> None:
    places = [sensor.get("t", number) for number, sensor in enumerate(sensors, start=1)]
    read, computed = ([sensor[key] for sensor in sensors] for key in ("value", "u"))
    size = 6 if len(sensors) <= 100 else 2
    axes.vlines(places, read, computed, color="0.7")
    axes.plot(places, read, "o", markersize=size, fillstyle="none", label="Reading")
    axes.plot(places, computed, "x", markersize=size, label="Computed u")
    axes.set(title="Sensors", xlabel="t" if "t" in sensors[0] else "Sensor")
    axes.legend()
    axes.grid(alpha=0.3)
