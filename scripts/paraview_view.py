"""Shows the state and the control of an mlqs result side by side in ParaView: in 2D as surfaces,
and in 3D with a corner cut away.

    pvbatch paraview_view.py OUTPUT_DIR PICTURE.png
    MLQS_RESULT=OUTPUT_DIR paraview --script=paraview_view.py
"""

import os
import sys
from pathlib import Path
from typing import Any

from paraview import simple

# Field, title and colour map.
PANELS = [("u", "State u", "Viridis (matplotlib)"), ("f", "Control f", "Cool to Warm")]
PANEL_SIZE = (700, 600)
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


def cut_away(reader: Any, title: str) -> Any:
    """Removes the eighth of the bounding box that faces the camera."""
    left, right, front, back, bottom, top = reader.GetDataInformation().GetBounds()
    clip = simple.Clip(registrationName=title, Input=reader, ClipType="Box", Invert=0)
    clip.ClipType.Position = [(left + right) / 2, front - (back - front) / 2, (bottom + top) / 2]
    clip.ClipType.Length = [right - left, back - front, top - bottom]
    return clip


def raise_surface(reader: Any, field: str, title: str) -> Any:
    left, right, bottom, top, _, _ = reader.GetDataInformation().GetBounds()
    low, high = reader.PointData[field].GetRange()
    width = max(right - left, top - bottom)
    surface = simple.WarpByScalar(registrationName=title, Input=reader, Scalars=["POINTS", field])
    surface.UseNormal = 1
    surface.ScaleFactor = 0.5 * width / (high - low) if high > low else 0
    return surface


def show_field(reader: Any, view: Any, field: str, title: str, colour_map: str) -> None:
    low, high = reader.PointData[field].GetRange()
    bottom, top = reader.GetDataInformation().GetBounds()[4:]
    shown = cut_away(reader, title) if top > bottom else raise_surface(reader, field, title)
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
    view.CameraPosition = [1.1, -1.6, 1]
    view.ResetCamera()


def main() -> None:
    # The ParaView application passes no arguments to a script.
    directory, picture = sys.argv[1:] if len(sys.argv) == 3 else (os.getenv("MLQS_RESULT"), None)
    if not directory:
        sys.exit(__doc__)
    reader = open_result(Path(directory))
    panels = [panel for panel in PANELS if panel[0] in reader.PointData.keys()]

    layout = simple.CreateLayout("mlqs")
    places = [0]
    if len(panels) == 2:
        first = layout.SplitHorizontal(0, 0.5)
        places = [first, first + 1]
    for panel, place in zip(panels, places):
        view = simple.CreateRenderView()
        simple.AssignViewToLayout(view, layout, place)
        show_field(reader, view, *panel)
    if picture:
        layout.SetSize(PANEL_SIZE[0] * len(panels), PANEL_SIZE[1])
        simple.RenderAllViews()
        simple.SaveScreenshot(picture, layout)


main()
