"""Checks what the figures show: scales, ticks, marks, sides, times and names."""

import csv
import io
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from matplotlib import rc_context

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "python"))

from mlqs.formulas import evaluate  # noqa: E402
from mlqs.grid import read_grid  # noqa: E402
from mlqs.plotting.faces import side_view  # noqa: E402
from mlqs.plotting.layout import arrange, label_curves  # noqa: E402
from mlqs.plotting.picture import picture  # noqa: E402
from mlqs.plotting.snapshots import choose_snapshots  # noqa: E402
from mlqs.results import StoredSolve  # noqa: E402

CASE = "subsection Mesh\n  set Cells = 8\nend\n"
NAMES = ["=A1+1", "$x^$", '<b>"T"&', "_inlet"]


def colour_range(axes: Any) -> Any:
    return axes.child_axes[0].get_ylim()


def legend_of(axes: Any) -> list[str]:
    return [text.get_text() for text in axes.get_legend().get_texts()]


class Plots(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name)

    def solve(self, *settings: str) -> StoredSolve:
        options = [word for setting in settings for word in ("--set", setting)]
        subprocess.run([os.environ["MLQS_PROGRAM"], "-", "--quiet", "--output", self.directory,
                        "--threads", "1", *options], input=CASE, text=True, check=True)
        return StoredSolve(self.directory)

    def sensor_file(self, text: str) -> str:
        (self.directory / "readings.csv").write_text(text)
        return f"Objective/Sensor file = {self.directory / 'readings.csv'}"

    def panels(self, run: StoredSolve) -> dict[str, Any]:
        return {axes.get_title(): axes for axes in picture(run).axes}

    def assert_ticks_are_apart(self, figure: Any) -> None:
        figure.savefig(io.BytesIO(), format="raw")
        for axes in figure.axes + [bar for axes in figure.axes for bar in axes.child_axes]:
            for axis in (axes.xaxis, axes.yaxis):
                labels = [label for label in axis.get_ticklabels() if label.get_text()]
                boxes = [label.get_window_extent() for label in labels]
                self.assertFalse(any(a.overlaps(b) for a, b in zip(boxes, boxes[1:])), labels)
                self.assertEqual(axis.get_offset_text().get_text(), "")

    def test_wells_far_from_the_origin(self) -> None:
        run = self.solve("Constants = x0 = 512000, lambda = max(5403000, x0)", "Mesh/Cells = 10, 6",
                         "Mesh/Lower corner = x0, lambda", "Boundary/Value = 50*left + 45*right",
                         "Mesh/Upper corner = x0 + 2000, lambda + 1200", "Objective/Beta = 0",
                         "Boundary/Natural sides = bottom, top",
                         "Control/Points = x0 + 800, lambda + 400; x0 + 1200, lambda + 800",
                         self.sensor_file("x,y,value\n512800,5403600,42\n513200,5403600,42\n"))
        panels = self.panels(run)
        self.assertEqual(list(panels),
                         ["State u", "Amplitudes", "Sensors", "Convergence: Newton's method"])
        state, u = panels["State u"], read_grid(run.files[0][1]).values["u"]
        np.testing.assert_allclose(colour_range(state), (u.min(), 50))
        self.assertEqual(legend_of(state), ["Point actuator", "Sensor"])
        self.assertIn([[512800, 5403400], [513200, 5403800]],
                      [each.get_offsets().tolist() for each in state.collections])
        self.assert_ticks_are_apart(state.figure)
        self.assertIn("5403400", [label.get_text() for label in state.get_yticklabels()])

    def test_ticks_give_their_values_at_any_size(self) -> None:
        ranges = [(5403400, 5403400.5), (-1e-9, 3e-9), (149.9991, 150.0002), (-2e60, -1e60),
                  (1e9, 1e9 + 7), (-0.165, 0.165)]
        figure = arrange([lambda axes: label_curves(axes, "", "")] * len(ranges), "")
        for axes, limits in zip(figure.axes, ranges):
            axes.set(xlim=limits, ylim=limits)
        self.assert_ticks_are_apart(figure)
        for axes, (low, high) in zip(figure.axes, ranges):
            values = [float(each.get_text().replace("−", "-")) for each in axes.get_xticklabels()]
            self.assertGreater(len(values), 1)
            np.testing.assert_allclose(values, axes.get_xticks(), rtol=0, atol=1e-3 * (high - low))

    def test_short_colour_bar_has_two_ticks(self) -> None:
        run = self.solve("Problem = forward", "Mesh/Upper corner = 8, 1",
                         "Boundary/Value = x - 4.2")
        state = self.panels(run)["State u"]
        self.assert_ticks_are_apart(state.figure)
        self.assertGreater(len(state.child_axes[0].get_yticks()), 1)

    def test_difference_is_shown_where_it_is_observed(self) -> None:
        run = self.solve("Objective/Desired state = 3 + y", "Control/Upper bound = 1",
                         "Objective/Observation weight = 0.2 < x < 0.8 && y > 0.3")
        grid, panels = read_grid(run.files[0][1]), self.panels(run)
        x, y, _ = grid.points.T
        difference = (grid.values["u"] - 3 - y)[(0.2 < x) & (x < 0.8) & (y > 0.3)]
        np.testing.assert_allclose(colour_range(panels["u − desired state"]),
                                   (difference.min(), difference.max()), rtol=1e-6)
        np.testing.assert_allclose(colour_range(panels["Desired state"]), (3, 4))
        self.assertEqual(panels["Convergence: Newton's method"].get_xlabel(), "Newton step")

    def test_isolines_lie_at_round_values(self) -> None:
        run = self.solve("Problem = forward", "Boundary/Value = 39.5 + 11*x")
        lines = [path.vertices for each in self.panels(run)["State u"].collections
                 if each.get_zorder() > 0 for path in each.get_paths()]
        np.testing.assert_allclose([(39.5 + 11 * line[:, 0]).mean() for line in lines],
                                   range(40, 51), atol=1e-4)

    def test_observed_and_controlled_faces(self) -> None:
        run = self.solve("Dimension = 3", "Mesh/Cells = 8, 8, 2", "Boundary/Robin = 1",
                         "Mesh/Domain = hypot(x - 0.5, y - 0.5) < 0.5", "Objective/Sides = top",
                         "Boundary/Natural sides = top, bottom, cut", "Control/Sides = bottom",
                         "Objective/Desired state = 150", "Control/Actuators = x < 0.4; x > 0.6")
        grid, panels = read_grid(run.files[0][1]), self.panels(run)
        top = grid.values["u"][grid.points[:, 2] == 1]
        np.testing.assert_allclose(colour_range(panels["u − desired state, top side"]),
                                   (top.min() - 150, top.max() - 150), rtol=1e-6)
        control = panels["Control f, bottom side"]
        self.assertAlmostEqual(colour_range(control)[1] / max(run.solve["amplitudes"]), 1, places=5)
        self.assertEqual([(text.get_text(), text.xy[0] > 0.5) for text in control.texts],
                         [("1", False), ("2", True)])

    def test_curved_sides_have_their_areas(self) -> None:
        ring = "Mesh/Mapping = (1 + x) * cos(pi*y/2); (1 + x) * sin(pi*y/2); z"
        mirrored = "Mesh/Mapping = (1 + x) * sin(pi*y/2); (1 + x) * cos(pi*y/2); z"
        areas = {"left": np.pi / 2, "right": np.pi, "back": 1, "top": 3 * np.pi / 4}
        for shape, sides in [(ring, areas), (mirrored, areas),
                             ("Mesh/Domain = hypot(x, y) > 0.7", {"cut": 0.35 * np.pi})]:
            run = self.solve("Problem = forward", "Dimension = 3", shape)
            for side, area in sides.items():
                view = side_view(run, read_grid(run.files[0][1]), side)
                assert view
                a, b, c = view.points[view.cells].transpose(1, 0, 2)
                self.assertAlmostEqual(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2,
                                       area, delta=0.02 * area)

    def test_sides_in_two_dimensions_are_curves(self) -> None:
        run = self.solve("Boundary/Natural sides = left", "Control/Sides = left",
                         "Objective/Desired state = y")
        grid = read_grid(run.files[0][1])
        y, f = self.panels(run)["Control f, left side"].lines[0].get_data()
        np.testing.assert_allclose(np.interp(np.linspace(0, 1, 9), y, f), grid.values["f"][::9])

    def test_pipe_wall_is_a_curve_against_the_radius(self) -> None:
        run = self.solve("Problem = forward", "Dimension = 1", "Mesh/Axisymmetric = true",
                         "Mesh/Lower corner = 1", "Mesh/Upper corner = 2", "Boundary/Value = right")
        state = self.panels(run)["State u"]
        radius, u = state.lines[0].get_data()
        np.testing.assert_allclose(u, np.log2(radius), atol=1e-3)
        self.assertEqual((radius[0], radius[-1], state.get_xlabel()), (1, 2, "x (radius)"))

    def test_snapshots_find_a_short_pulse(self) -> None:
        run = self.solve("Problem = forward", "Time/End time = 10", "Time/Steps = 50",
                         "Equation/Source = 1.1 < t < 1.7")
        times = [time for time, _ in choose_snapshots(run, 3)]
        self.assertTrue(any(1.3 < time < 1.7 for time in times), times)
        self.assertEqual(times[-1], 10)

    def test_each_sensor_against_time_with_its_name_as_text(self) -> None:
        rows = [f"{0.2 * (k + 1):.1f},0.5,{t},{k + t}\n" for t in (1, 0.5) for k in range(4)]
        self.solve("Time/End time = 1", "Time/Steps = 2", "Output/Formats = none",
                   self.sensor_file("x,y,t,value\n" + "".join(rows)))
        summary = json.loads((self.directory / "summary.json").read_text())
        for reading in summary["sensors"]:
            reading["name"] = NAMES[round(reading["x"] / 0.2) - 1]
        (self.directory / "summary.json").write_text(json.dumps(summary))
        regions = [f"region {name}, 1" for name in NAMES[:-1]] + NAMES[-1:]
        with (self.directory / "history.csv").open("w", newline="") as file:
            names = [name + ending for name in [*regions, "'=rim"]
                     for ending in ("_min", "_max", "_mean")]
            csv.writer(file).writerows([["t", *names], [0] * 16, [1] * 16])

        panels = self.panels(StoredSolve(self.directory))
        read, computed = panels["Sensor _inlet"].lines
        self.assertEqual(read.get_xydata().tolist(), [[0.5, 3.5], [1, 4]])
        self.assertEqual({*computed.get_ydata()},
                         {each["u"] for each in summary["sensors"] if each["name"] == "_inlet"})
        drawing = io.StringIO()
        with rc_context({"svg.fonttype": "none"}):
            read.figure.savefig(drawing, format="svg")
        self.assertLessEqual({*regions, "=rim", *("Sensor " + name for name in NAMES)},
                             set(ElementTree.fromstring(drawing.getvalue()).itertext()))

    def test_formulas_mean_what_they_mean_to_the_solver(self) -> None:
        formula = ("-x^2 + 2^-y^2 + (0.2 < x <= 0.5 && !(y > 0.5) || x == 1) + if(x, 007, .5e1) + "
                   "(x > 0.3 and not(y) ? 1 : y < 0.6 ? 2 : 3) + MOD(-x, 0.3) + round(4*x) + "
                   "avg(x, y, 1) * erfc(x) + atan2(y, 1 + x) + max(x, y, 0.4) + hypot(x, pi)")
        run = self.solve(f"Objective/Desired state = {formula}")
        grid = read_grid(run.files[0][1])
        names = dict(zip("xy", grid.points.T), pi=np.pi)
        np.testing.assert_allclose(evaluate(formula, names), grid.values["desired_state"], 1e-6)

    def test_formula_with_measured_data_is_left_out_with_a_note(self) -> None:
        (self.directory / "map.csv").write_text("x,y,value\n0,0,0\n1,0,1\n0,1,0\n1,1,1\n")
        run = self.solve(f"Fields = g = {self.directory / 'map.csv'}",
                         "Objective/Desired state = 1", "Control/Actuators = g; y > 0.5")
        with self.assertWarnsRegex(UserWarning, "'g' in Control/Actuators"):
            self.assertEqual([text.get_text() for text in self.panels(run)["Control f"].texts],
                             ["2"])

    def test_results_of_earlier_releases(self) -> None:
        summaries = list((ROOT / "tests" / "released").glob("*/*/summary.json"))
        self.assertTrue(summaries)
        for summary in summaries:
            titles = self.panels(StoredSolve(summary.parent))
            self.assertTrue(any(title.startswith("Convergence") for title in titles), summary)


if __name__ == "__main__":
    unittest.main()
