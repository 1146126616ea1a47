"""Shows the state and the control of an mlqs result side by side, as surfaces, in ParaView.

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
    """A sweep is opened at its last step."""
    for name in ("solution.pvd", "solution.vtu"):
        if (directory / name).is_file():
            reader = simple.OpenDataFile(str(directory / name))
            simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
            simple.GetAnimationScene().GoToLast()
            reader.UpdatePipeline(simple.GetAnimationScene().AnimationTime)
            return reader
    sys.exit(f"{directory} holds no solution.vtu or solution.pvd. Give the output directory of a "
             "run of mlqs, with vtu among its Output/Formats.")


def show_surface(reader: Any, view: Any, field: str, title: str, colour_map: str) -> None:
    left, right, bottom, top, _, _ = reader.GetDataInformation().GetBounds()
    low, high = reader.PointData[field].GetRange()
    width = max(right - left, top - bottom)
    surface = simple.WarpByScalar(registrationName=title, Input=reader, Scalars=["POINTS", field])
    surface.UseNormal = 1
    surface.ScaleFactor = 0.5 * width / (high - low) if high > low else 0

    display = simple.Show(surface, view)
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
        show_surface(reader, view, *panel)
    if picture:
        layout.SetSize(PANEL_SIZE[0] * len(panels), PANEL_SIZE[1])
        simple.RenderAllViews()
        simple.SaveScreenshot(picture, layout)


main()
