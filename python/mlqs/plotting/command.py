"""Draws the result of an mlqs run into one picture: the fields, in time as snapshots and in 3D as
slices, beside the curves that the run has. It can also animate a run in time or a sweep."""

import argparse
import sys
import warnings
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import meshio

from mlqs.plotting.picture import frames, picture
from mlqs.results import BadResult, StoredSolve


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, metavar="OUTPUT_DIR")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE",
                        help="where to write: .png, .pdf or .svg (default: OUTPUT_DIR/plot.png)")
    parser.add_argument("--step", type=int, metavar="N",
                        help="which value of a sweep to show, from 1 (default: the last)")
    parser.add_argument("--dpi", type=int, default=100, help="dots an inch (default: 100)")
    parser.add_argument("--through", type=float, nargs=3, metavar=("X", "Y", "Z"),
                        help="in 3D, the point that the slices pass through (default: the centre)")
    parser.add_argument("--animate", action="store_true",
                        help="write a GIF of the fields (default: OUTPUT_DIR/animation.gif)")
    arguments = parser.parse_args()
    default_name = "animation.gif" if arguments.animate else "plot.png"
    output = arguments.output or arguments.directory / default_name

    def complain(message: str, status: int) -> int:
        print(f"{parser.prog}: {message}", file=sys.stderr)
        return status

    warnings.showwarning = lambda message, *_, **__: print(f"{parser.prog}: {message}",
                                                           file=sys.stderr)
    try:
        run = StoredSolve(arguments.directory, arguments.step)
        if arguments.animate:
            first, *others = frames(run, arguments.through, arguments.dpi)
            save = partial(first.save, save_all=True, append_images=others, duration=100, loop=0)
        else:
            save = partial(picture(run, arguments.through).savefig, dpi=arguments.dpi)
    except BadResult as error:
        return complain(str(error), 2)
    except (OSError, ValueError, KeyError, ElementTree.ParseError, meshio.ReadError) as error:
        return complain(f"cannot read the result in {arguments.directory}: {error!r}", 2)
    if not run.own_files:
        complain("no fields are drawn, because the run wrote no VTU file (Output/Formats)", 0)

    try:
        save(output)
    except (OSError, ValueError, KeyError) as error:
        return complain(f"cannot write {output}: {error}", 1)
    print(output)
    return 0
