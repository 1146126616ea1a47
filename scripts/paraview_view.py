"""Shows an mlqs result in ParaView: in 2D the desired state, the state and the control as
surfaces, and in 3D the state and the control with a corner cut away.

    pvbatch paraview_view.py OUTPUT_DIR PICTURE.png
    MLQS_RESULT=OUTPUT_DIR paraview --script=paraview_view.py
"""

import os
import sys
from pathlib import Path
from typing import Any

from paraview import servermanager, simple

# Field, title and colour map.
PANELS = [("desired_state", "Desired state", "Viridis (matplotlib)"),
          ("u", "State u", "Viridis (matplotlib)"), ("f", "Control f", "Cool to Warm")]
PANEL_SIZE = (600, 520)
BLACK = [0, 0, 0]


def open_result(directory: Path) -> Any:
    """A sweep, or a run in time, is opened at its last step."""
    folders = sorted(directory.glob("beta-*/solution.pvd"))
    directory = folders[-1].parent if folders else directory
    for name in ("solution.pvd", "solution.vtu", "solution.pvtu"):
        if (directory / name).is_file():
            reader = simple.OpenDataFile(str(directory / name))
            simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
            simple.GetAnimationScene().GoToLast()
            reader.UpdatePipeline(simple.GetAnimationScene().AnimationTime)
            return reader
    sys.exit(f"{directory} holds no solution.vtu or solution.pvd. Give the output directory of a "
             "run of mlqs, with vtu among its Output/Formats.")


def is_solid(reader: Any) -> bool:
    bottom, top = reader.GetDataInformation().GetBounds()[4:]
    return bool(top > bottom)


def range_of(reader: Any, field: str) -> tuple[float, float]:
    """The two states share a range, so that they can be compared."""
    names = {field} if field == "f" else {"u", "desired_state"} & set(reader.PointData.keys())
    ranges = [reader.PointData[name].GetRange() for name in names]
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def is_mostly_below(reader: Any, field: str) -> bool:
    """The field's centre of weight lies in the lowest quarter, as with control on the bottom."""
    bottom, top = reader.GetDataInformation().GetBounds()[4:]
    excess = simple.Calculator(Input=reader, ResultArrayName="excess",
                               Function=f"abs({field}) * (coordsZ - ({(3 * bottom + top) / 4}))")
    integral = simple.IntegrateVariables(Input=excess)
    integral.UpdatePipeline(simple.GetAnimationScene().AnimationTime)
    value = servermanager.Fetch(integral).GetPointData().GetArray("excess").GetValue(0)
    simple.Delete(integral)
    simple.Delete(excess)
    return bool(value < 0)


def cut_away(reader: Any, title: str) -> Any:
    """Removes the eighth of the bounding box at its upper right front corner."""
    left, right, front, back, bottom, top = reader.GetDataInformation().GetBounds()
    clip = simple.Clip(registrationName=title, Input=reader, ClipType="Box", Invert=0)
    clip.ClipType.Position = [(left + right) / 2, front - (back - front) / 2, (bottom + top) / 2]
    clip.ClipType.Length = [right - left, back - front, top - bottom]
    return clip


def raise_surface(reader: Any, field: str, title: str) -> Any:
    left, right, bottom, top, _, _ = reader.GetDataInformation().GetBounds()
    low, high = range_of(reader, field)
    width = max(right - left, top - bottom)
    surface = simple.WarpByScalar(registrationName=title, Input=reader, Scalars=["POINTS", field])
    surface.UseNormal = 1
    surface.ScaleFactor = 0.5 * width / (high - low) if high > low else 0
    return surface


def show_field(reader: Any, view: Any, field: str, title: str, colour_map: str) -> None:
    low, high = range_of(reader, field)
    shown = cut_away(reader, title) if is_solid(reader) else raise_surface(reader, field, title)
    display = simple.Show(shown, view)
    simple.ColorBy(display, ("POINTS", field))
    display.Ambient, display.Diffuse = 0.3, 0.8
    colours = simple.GetColorTransferFunction(field)
    colours.ApplyPreset(colour_map, True)
    if field == "f":
        low, high = min(low, -high), max(high, -low)
    colours.RescaleTransferFunction(low, high)

    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle = title, ""
    bar.TitleColor = bar.LabelColor = BLACK
    bar.Orientation, bar.WindowLocation, bar.ScalarBarLength = "Horizontal", "Upper Center", 0.6
    bar.RangeLabelFormat = "%.3g"

    view.UseColorPaletteForBackground = 0
    view.Background = [1, 1, 1]
    view.OrientationAxesLabelColor = BLACK
    view.InteractionMode = "3D"
    view.CameraFocalPoint, view.CameraViewUp = [0, 0, 0], [0, 0, 1]
    from_below = field == "f" and is_solid(reader) and is_mostly_below(reader, field)
    view.CameraPosition = [1.1, -1.6, -1.4 if from_below else 1]
    view.ResetCamera()


def main() -> None:
    # The ParaView application passes no arguments to a script.
    directory, picture = sys.argv[1:] if len(sys.argv) == 3 else (os.getenv("MLQS_RESULT"), None)
    if not directory:
        sys.exit(__doc__)
    reader = open_result(Path(directory))
    panels = [panel for panel in PANELS if panel[0] in reader.PointData.keys()
              and not (panel[0] == "desired_state" and is_solid(reader))]

    layout = simple.CreateLayout("mlqs")
    places = [0]
    for n_left in range(len(panels), 1, -1):
        first = layout.SplitHorizontal(places.pop(), 1 / n_left)
        places += [first, first + 1]
    for panel, place in zip(panels, places):
        view = simple.CreateRenderView()
        simple.AssignViewToLayout(view, layout, place)
        show_field(reader, view, *panel)
    if picture:
        layout.SetSize(PANEL_SIZE[0] * len(panels), PANEL_SIZE[1])
        simple.RenderAllViews()
        simple.SaveScreenshot(picture, layout)


main()
