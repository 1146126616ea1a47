"""Measures mlqs and its peers. Each part rewrites its rows of doc/performance.md as it ends."""

import argparse
import json
import os
import platform
import re
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import comparison, properties, whole_runs
from .bench import OURS, PROGRAMS, solver, take_turns
from .document import write_page
from .plan import FAMILIES, FAMILY, ROOT, SOURCES, Plan, Record, peers

PARTS: dict[str, Callable[[Plan], None]] = {
    **{name: partial(comparison.family, name=name) for name in FAMILIES},
    "runs": whole_runs.runs, "formed": whole_runs.formed, "release": properties.release,
    "library": properties.library, "threads": properties.threads, "ranks": properties.ranks,
    "growth": whole_runs.growth, "large": whole_runs.large,
    "257": partial(comparison.other_size, cells=257),
    "2049": partial(comparison.other_size, cells=2049)}


def record_hardware(plan: Plan) -> None:
    processor = dict(re.findall(r"^(.*?)\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.M))
    name = processor.get("model name", platform.machine())
    if "cpu family" in processor:
        name += f" (family {processor['cpu family']}, model {processor['model']})"
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    virtual = " in a virtual machine" if "hypervisor" in processor.get("flags", "") else ""
    rows = {"Hardware": f"{name}, {os.cpu_count()} cores and {memory:.0f} GiB{virtual}",
            "System": platform.freedesktop_os_release()["PRETTY_NAME"]}
    software = json.loads(subprocess.check_output([plan.build / PROGRAMS / "solver_bench"]))
    for row, text in (rows | software).items():
        plan.record("hardware", row, text)


def vary(peer: Record, changes: Record) -> Record:
    form = changes.pop("form", peer["form"])
    return peer | {"form": form, "options": peer["options"] | changes, "time limit": 60}


def try_settings(plan: Plan, name: str, variants: list[str]) -> None:
    for problem in plan.problems:
        if peer := peers(problem).get(name):
            requests = {variant: vary(peer, json.loads(variant)) for variant in ["{}", *variants]}
            take_turns(plan, problem, {label: solver(plan, problem, plan.cells(problem), request)
                                       for label, request in ({"mlqs": OURS} | requests).items()})


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"any of {', '.join(PARTS)} (default: all, in this order)")
    parser.add_argument("--problems", nargs="+", choices=FAMILY, default=list(FAMILY),
                        metavar="CASE", help=f"any of {', '.join(FAMILY)} (default: all)")
    parser.add_argument("--runs", type=int, default=5,
                        help="the most runs of one solver on one case (default: 5)")
    parser.add_argument("--seconds", type=float, default=10,
                        help="a solver that has used this long is not run again (default: 10)")
    parser.add_argument("--shrink", type=int, default=1, choices=(1, 2, 4, 8),
                        help="divide the cells a side, and write to build/performance.md")
    parser.add_argument("--release", type=Path, default=ROOT / "build" / "release-0.2",
                        metavar="DIR", help="a build of release 0.2; it is made if it is missing")
    parser.add_argument("--try", nargs="+", dest="trial", metavar=("PEER", "JSON"),
                        help="only time this peer, with each JSON object laid over its settings")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}; the parts are {', '.join(PARTS)}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    plan = Plan(arguments.build, arguments.release.resolve(), ROOT / "doc" / "performance.md",
                SOURCES / "results.json", arguments.problems, arguments.shrink, arguments.runs,
                arguments.seconds)
    if arguments.trial:
        try_settings(plan, arguments.trial[0], arguments.trial[1:])
        return
    if plan.shrink > 1:
        # A trial at other sizes must not replace the published figures.
        published, plan.page = plan.page, plan.build / "performance.md"
        plan.page.write_bytes(published.read_bytes())
        plan.results_file = plan.build / f"results-{plan.shrink}.json"

    record_hardware(plan)
    for name in arguments.parts or PARTS:
        print(f"{name}:", flush=True)
        start = time.monotonic()
        try:
            PARTS[name](plan)
        finally:
            write_page(plan)
        print(f"{name} took {time.monotonic() - start:.0f} s; see {plan.page}\n", flush=True)


main()
