"""Reads the program's VTU and PVD files with meshio, and draws them with scripts/plot."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from matplotlib.image import imread
from PIL import Image

PLOT = Path(__file__).resolve().parents[2] / "scripts" / "plot"

# A quarter annulus with unequal cell counts, so that a swapped axis or coordinate shows.
CASE = """
subsection Mesh
  set Cells   = 13, 8
  set Mapping = (1 + x) * cos(pi*y/2); (1 + x) * sin(pi*y/2)
end
subsection Equation
  set Source = 1 + x
end
subsection Output
  set Formats = vtu, csv
end
"""
TARGET = "Objective/Desired state = x * y^2"
SINGLE_PRECISION = 2e-7
MPIRUN = ("mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 "
          "--mca btl self,vader --mca mpi_yield_when_idle 1 -n")
FACES = {"tetra": [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]],
         "pyramid": [[0, 1, 2, 3], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
         "hexahedron": [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6],
                        [3, 0, 4, 7]]}


def surface_area(grid: Any) -> float:
    """As VTK finds it: of the faces that no other cell has, without those of ghost cells."""
    faces: dict[frozenset[int], Any] = {}
    for k, block in enumerate(grid.cells):
        ghosts = grid.cell_data["vtkGhostType"][k] if grid.cell_data else [0] * len(block.data)
        for cell, is_ghost in zip(block.data, ghosts):
            for corners in FACES[block.type]:
                key = frozenset(cell[corners])
                faces[key] = None if key in faces or is_ghost else grid.points[cell[corners]]
    return sum(float(np.linalg.norm(np.cross(p[2] - p[0], p[-1] - p[1]))) / 2
               for p in faces.values() if p is not None)


class Viewing(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(suffix=" & <é>")
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name)

    def solve(self, *settings: str, threads: str = "1", ranks: int = 1) -> None:
        options = [word for setting in settings for word in ("--set", setting)]
        launcher = [*MPIRUN.split(), str(ranks)] if ranks > 1 else []
        subprocess.run([*launcher, os.environ["MLQS_PROGRAM"], "-", "--quiet", "--output",
                        self.directory, "--threads", threads, *options],
                       input=CASE, text=True, check=True)

    def plot(self, *options: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([sys.executable, PLOT, self.directory, *options], text=True,
                              capture_output=True, check=False)

    def read_and_compare_with_csv(self, file: Path) -> Any:
        grid = meshio.read(file)
        table = np.loadtxt(file.with_suffix(".csv"), delimiter=",", skiprows=1)
        header = file.with_suffix(".csv").read_text().splitlines()[0].split(",")

        # The VTU may repeat a node, so each of its points is matched to a row by position.
        distances = np.linalg.norm(grid.points[:, None, :2] - table[None, :, :2], axis=2)
        rows = distances.argmin(axis=1)
        self.assertLess(distances.min(axis=1).max(), 2 * SINGLE_PRECISION)
        for column, name in enumerate(header[2:], start=2):
            self.assertGreater(abs(table[:, column]).max(), 0)
            np.testing.assert_allclose(grid.point_data[name].ravel(), table[rows, column],
                                       rtol=SINGLE_PRECISION)

        # Every cell is there once, with its corners counterclockwise.
        self.assertEqual(sorted(map(tuple, rows[grid.cells_dict["quad"]].tolist())),
                         [(n, n + 1, n + 15, n + 14) for n in range(14 * 8) if n % 14 != 13])
        return grid

    def drawn_panels(self) -> Any:
        """Row by row, whether each panel of the picture holds colour. Empty axes are grey."""
        result = self.plot()
        self.assertEqual(result.returncode, 0, result.stderr)
        coloured = np.ptp(imread(self.directory / "plot.png")[:, :, :3], axis=2) > 0.2
        panels = coloured.reshape(coloured.shape[0] // 400, 400, -1, 500)
        return (panels[:, 40:-40, :, 60:-60].sum(axis=(1, 3)) > 20).tolist()

    def test_control_problem(self) -> None:
        self.solve(TARGET)
        grid = self.read_and_compare_with_csv(self.directory / "solution.vtu")
        self.assertEqual(set(grid.point_data), {"u", "flux", "f", "lambda", "desired_state"})
        x, y, _ = grid.points.T
        np.testing.assert_allclose(grid.point_data["desired_state"].ravel(), x * y**2, atol=1e-5)
        self.assertEqual(self.drawn_panels(), [[True, True, True], [True, True, False]])

    def test_forward_problem(self) -> None:
        self.solve("Problem = forward")
        grid = self.read_and_compare_with_csv(self.directory / "solution.vtu")
        self.assertEqual(set(grid.point_data), {"u", "flux"})
        self.assertEqual(self.drawn_panels(), [[True, True]])

    def test_cells_keep_their_place_far_from_the_origin(self) -> None:
        for settings in (["Mesh/Mapping =", "Mesh/Lower corner = 500000, 5000000",
                          "Mesh/Upper corner = 500010, 5000010"],
                         ["Mesh/Mapping = 500000 + x; 1 + y^8"]):
            self.solve("Problem = forward", *settings)
            table = np.loadtxt(self.directory / "solution.csv", delimiter=",", skiprows=1)
            points = meshio.read(self.directory / "solution.vtu").points
            np.testing.assert_array_equal(points[:, :2], table[:, :2])

    def test_values_beyond_single_precision(self) -> None:
        for size in ("1e60", "1e-60"):
            self.solve("Problem = forward", f"Equation/Source = {size}")
            self.read_and_compare_with_csv(self.directory / "solution.vtu")

    def test_arrays_of_many_blocks_on_any_number_of_threads(self) -> None:
        first = np.array([n for n in range(512 * 512) if n % 512 != 511])
        for threads in ("1", "3"):
            self.solve("Problem = forward", "Mesh/Mapping =", "Mesh/Cells = 511, 512",
                       threads=threads)
            grid = meshio.read(self.directory / "solution.vtu")
            state = np.loadtxt(self.directory / "solution.csv", delimiter=",", skiprows=1)[:, 2]
            np.testing.assert_allclose(grid.point_data["u"], state, rtol=SINGLE_PRECISION)
            np.testing.assert_array_equal(grid.cells_dict["quad"],
                                          first[:, None] + [0, 1, 513, 512])

    def test_sweep(self) -> None:
        self.solve(TARGET, "Objective/Beta = 1e-2, 1e-3, 1e-4")
        steps = list(ElementTree.parse(self.directory / "solution.pvd").iter("DataSet"))
        sweep = json.loads((self.directory / "summary.json").read_text())["sweep"]
        self.assertEqual([float(step.attrib["timestep"]) for step in steps], [1, 2, 3])
        for step, solve in zip(steps, sweep, strict=True):
            fields = self.read_and_compare_with_csv(self.directory / step.attrib["file"]).point_data
            # This ties each file to its own value of beta.
            np.testing.assert_allclose(fields["lambda"], 2 * solve["beta"] * fields["f"], rtol=1e-6)
        self.assertEqual(self.drawn_panels(), [[True, True, True]] * 2)
        self.assertIn("between 1 and 3", self.plot("--step", "4").stderr)

    def test_shape_with_sensors_and_actuators(self) -> None:
        sensors = self.directory / "sensors.csv"
        sensors.write_text("x,y,value\n1.2,0.3,1\n0.3,1.2,2\n")
        self.solve(TARGET, "Mesh/Cells = 24", "Mesh/Domain = hypot(x - 1, y - 1) > 0.3",
                   f"Objective/Sensor file = {sensors}", "Control/Actuators = x; y")
        grid = meshio.read(self.directory / "solution.vtu")
        x, y, _ = grid.points.T
        self.assertAlmostEqual(np.hypot(x - 1, y - 1).min(), 0.3, places=4)
        np.testing.assert_allclose(grid.point_data["desired_state"], x * y**2, atol=1e-5)
        self.assertEqual(self.drawn_panels(), [[True, True, True]] * 2 + [[True, False, False]])

    def test_three_dimensions(self) -> None:
        self.solve("Problem = forward", "Dimension = 3", "Mesh/Mapping =", "Mesh/Cells = 6, 7, 8",
                   "Mesh/Domain = x + y + z < 2.1", "Equation/Source = 0",
                   "Boundary/Value = x + 2*y - z")
        grid = meshio.read(self.directory / "solution.vtu")
        self.assertEqual(set(grid.cells_dict), {"hexahedron", "tetra", "pyramid"})
        np.testing.assert_allclose(grid.point_data["u"], grid.points @ [1, 2, -1], atol=1e-3)
        np.testing.assert_allclose(grid.point_data["flux"] + [1, 2, -1], 0, atol=1e-2)
        self.assertEqual(self.drawn_panels(), [[True, True], [True, True]])

    def test_three_dimensions_have_no_inner_surfaces(self) -> None:
        sheared = 2 + 4 * np.sqrt(1.25)
        for shape, mapping, area in [("x + y + z < 2.1", "", 6 - (3 - 3**0.5) * 0.9**2 / 2),
                                     ("z < 0.45", "", 2 + 4 * 0.45),
                                     ("1", "x + z/2; y + z/2; z", sheared)]:
            for ranks in [1, 3]:
                self.solve("Problem = forward", "Dimension = 3", f"Mesh/Mapping = {mapping}",
                           "Mesh/Cells = 6, 7, 4", f"Mesh/Domain = {shape}", "Equation/Source = 0",
                           "Boundary/Value = x + 2*y - z", ranks=ranks)
                pieces = [meshio.read(file) for file in self.directory.glob("*.vtu")]
                self.assertAlmostEqual(sum(map(surface_area, pieces)), area, delta=1e-3)
                for grid in pieces:
                    np.testing.assert_allclose(grid.point_data["u"], grid.points @ [1, 2, -1],
                                               atol=1e-3)
        self.assertEqual(self.drawn_panels(), [[True, True], [True, True]])

    def test_time(self) -> None:
        self.solve(TARGET, "Time/End time = 1", "Time/Steps = 4", "Output/Probes = 1, 1")
        self.assertEqual(self.drawn_panels(), [[True, True, True]] * 4)
        self.assertEqual(self.plot("--animate", "--dpi", "30").returncode, 0)
        with Image.open(self.directory / "animation.gif") as animation:
            self.assertEqual(animation.n_frames, 5)

    def test_run_without_fields(self) -> None:
        self.solve(TARGET, "Output/Formats = none")
        self.assertEqual(self.drawn_panels(), [[True]])

    def test_missing_or_damaged_result(self) -> None:
        self.assert_refused("summary.json does not exist")
        self.solve(TARGET)
        file = self.directory / "solution.vtu"
        file.write_bytes(file.read_bytes()[:2000])
        self.assert_refused("cannot read the result")

    def assert_refused(self, cause: str) -> None:
        result = self.plot()
        self.assertEqual(result.returncode, 2, result.stderr)
        self.assertIn(cause, result.stderr)
        self.assertFalse((self.directory / "plot.png").exists())


if __name__ == "__main__":
    unittest.main()
