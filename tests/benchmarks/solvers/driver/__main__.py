"""Measures mlqs and its peers. Each part rewrites its sections of the page as soon as it ends."""

import argparse
import json
import os
import platform
import re
import sys
import time
from pathlib import Path

from . import comparison, properties
from .bench import PROBLEMS, SOURCES, Record, peers
from .document import replace_section, table
from .plan import Plan
from .whole_runs import whole_runs

PARTS = {"headline": comparison.headline, "threads": properties.threads,
         "application": properties.application, "scaling": properties.scaling,
         "runs": whole_runs, "accuracy": properties.accuracy, "sizes": comparison.sizes}
ROOT = SOURCES.parents[2]
HEADLINE_CELLS = 1025


def hardware(plan: Plan) -> str:
    processor = dict(re.findall(r"^(.*?)\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.M))
    name = processor.get("model name", platform.machine())
    if "cpu family" in processor:
        name += f" (family {processor['cpu family']}, model {processor['model']})"
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    virtual = " in a virtual machine" if "hypervisor" in processor.get("flags", "") else ""
    with plan.bench("forward", 0.25) as bench:
        software = bench.ask({"versions": True})
    return table(["Measured on", ""],
                 [("Hardware", f"{name}, {os.cpu_count()} cores and {memory:.0f} GiB{virtual}"),
                  ("System", platform.freedesktop_os_release()["PRETTY_NAME"]),
                  *software.items()], 2)


def peer_settings() -> str:
    entries = json.loads((SOURCES / "peers.json").read_text(encoding="utf-8"))
    return table(["Peer", "Cases", "Form", "Settings"], [
        (entry["name"], ", ".join(entry["problems"]), f"`{entry['form']}`",
         ", ".join(f"`{key} = {json.dumps(value)}`" for key, value in entry["options"].items()))
        for entry in entries], 4)


def vary(peer: Record, changes: Record) -> Record:
    form = changes.pop("form", peer["form"])
    return peer | {"form": form, "options": peer["options"] | changes}


def try_settings(plan: Plan, name: str, variants: list[str]) -> None:
    for problem in plan.problems:
        if peer := peers(problem).get(name):
            with plan.bench(problem) as bench:
                bench.time({variant: vary(peer, json.loads(variant))
                            for variant in ["{}", *variants]})


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"any of {', '.join(PARTS)} (default: all, in this order)")
    parser.add_argument("--cells", type=int, default=HEADLINE_CELLS,
                        help="cells a side for the headline; other sizes are 1/4 to 4 times that")
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=PROBLEMS, metavar="CASE",
                        help=f"any of {', '.join(PROBLEMS)} (default: all)")
    parser.add_argument("--try", nargs="+", dest="trial", metavar=("PEER", "JSON"),
                        help="only time this peer, with each JSON object laid over its settings")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}; the parts are {', '.join(PARTS)}")
    if arguments.cells < 33:
        parser.error("--cells must be at least 33")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    plan = Plan(arguments.build, ROOT / "doc" / "performance.md", arguments.problems,
                arguments.cells)
    if arguments.trial:
        try_settings(plan, arguments.trial[0], arguments.trial[1:])
        return 0
    if (plan.cells, plan.problems) != (HEADLINE_CELLS, PROBLEMS):
        # A trial at other sizes must not replace the published figures.
        published, plan.page = plan.page, plan.build / "performance.md"
        plan.page.write_bytes(published.read_bytes())

    replace_section(plan.page, "hardware", hardware(plan))
    replace_section(plan.page, "settings", peer_settings())
    failed = []
    for name in arguments.parts or PARTS:
        print(f"{name}:", flush=True)
        start = time.monotonic()
        try:
            sections = PARTS[name](plan)
        except RuntimeError as error:
            failed.append(name)
            sections = {name: f"This part failed: {error}."}
        for section, content in sections.items():
            replace_section(plan.page, section, content)
            print(f"\n{content}\n")
        print(f"{name} took {time.monotonic() - start:.0f} s; see {plan.page}\n", flush=True)
    if failed:
        print(f"failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


sys.exit(main())
