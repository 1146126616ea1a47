"""Turns the results into the tables and the plot of the page."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from .comparison import GEOMETRIC, YARDSTICKS, fastest_library
from .plan import FAMILIES, FAMILY, Plan, Record, mesh_name, title

Results = dict[str, Record]
Row = Sequence[object]

LIBRARIES = ["PFMG", "SMG", "BoomerAMG", "ML", "CHOLMOD", "MUMPS"]


def table(header: Sequence[str], rows: Iterable[Row], text_columns: int = 1) -> str:
    """The first `text_columns` columns are set flush left, the others flush right."""
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    body = list(rows)
    lines = ("| " + " | ".join(map(str, row)) + " |" for row in [header, rule, *body])
    return "\n".join(lines) if body else "Not measured."


def seconds(figures: Record, key: str = "seconds") -> str:
    if key not in figures:
        return str(figures.get("failure", ""))
    return f"{figures[key]:.{2 if figures[key] < 10 else 1}f}"


def ratio(slower: Record, faster: Record, digits: int = 2) -> str:
    if "seconds" in slower and "seconds" in faster:
        return f"{slower['seconds'] / faster['seconds']:.{digits}f}"
    return str(slower.get("failure") or faster.get("failure", ""))


def counts(*figures: Record) -> str:
    return ", ".join(str(each.get("runs", 1)) for each in figures if each)


def steps(figures: Record) -> str:
    if "iterations" not in figures:
        return ""
    newton = f" in {figures['newton steps']:.0f} steps" if figures.get("newton steps") else ""
    return f"{figures['iterations']:.0f}{newton}"


def megabytes(figures: Record) -> str:
    return f"{figures['peak bytes'] / 1e6:,.0f}" if "peak bytes" in figures else ""


def in_order(rows: Record) -> list[tuple[str, Record]]:
    return [(problem, rows[problem]) for problem in FAMILY if problem in rows]


def speedup_row(problem: str, race: Record) -> list[str]:
    solvers = race["solvers"]
    ours, best = solvers["mlqs"], fastest_library(solvers)
    start = [title(problem), mesh_name(problem, race["cells"])]
    if best:
        return [*start, best, seconds(solvers[best]), seconds(ours),
                f"**{ratio(solvers[best], ours, 1)}**", counts(solvers[best], ours)]
    limits = [float(figures["failure"].split()[1]) for name, figures in solvers.items()
              if name not in YARDSTICKS and figures.get("failure", "").startswith("over")]
    bound = f"**over {min(limits) / ours['seconds']:.0f}**" if limits and "seconds" in ours else ""
    return [*start, "none finished", "", seconds(ours), bound, counts({"runs": 1}, ours)]


SPEEDUP_HEADER = ["Problem", "Cells", "Fastest library", "Its time", "mlqs", "Speed-up", "Runs"]


def headline(results: Results) -> str:
    races = in_order(results.get("races", {}))
    return table(SPEEDUP_HEADER, (speedup_row(*race) for race in races), 3)


def details(results: Results) -> str:
    def best_form(solvers: Record, library: str) -> str:
        forms = [figures for name, figures in solvers.items() if name.split(",")[0] == library]
        best: Record = min(forms, key=lambda figures: figures.get("seconds", 1e9), default={})
        return seconds(best) + (f" ({best['iterations']:.0f})" if "iterations" in best else "")

    races = in_order(results.get("races", {}))
    differences = [abs(figures["answer"] / race["solvers"]["mlqs"]["answer"] - 1)
                   for _, race in races if "answer" in race["solvers"]["mlqs"]
                   for figures in race["solvers"].values() if "answer" in figures]
    rows = ([f"`{problem}`", steps(race["solvers"]["mlqs"]), megabytes(race["solvers"]["mlqs"]),
             *(best_form(race["solvers"], name) for name in LIBRARIES + YARDSTICKS)]
            for problem, race in races)
    return (table(["Case", "mlqs: iterations", "mlqs: MB", *LIBRARIES, *YARDSTICKS], rows)
            + "\n\nThe objective of each peer, or u at the centre in a forward problem, is within "
            f"a relative {max(differences, default=0):.0e} of ours.")


def sizes(results: Results) -> str:
    races = sorted(((race["cells"], FAMILIES["2d"].index(key.split()[0]), race)
                    for key, race in results.get("sizes", {}).items()), key=lambda row: row[:2])
    return table([*SPEEDUP_HEADER, GEOMETRIC], (
        [*speedup_row(FAMILIES["2d"][index], race), seconds(race["solvers"].get(GEOMETRIC, {}))]
        for _, index, race in races), 3)


def ratios(results: Results) -> str:
    def column(name: str, problem: str, slower: str, faster: str) -> str:
        pair = results.get(name, {}).get(problem, {})
        if slower not in pair:
            return ""
        return f"{ratio(pair[slower], pair[faster])} ({counts(pair[slower], pair[faster])})"

    rows = ([f"`{problem}`", column("release", problem, "then", "now"),
             column("threads", problem, "one", "two"), column("ranks", problem, "mlqs 1", "mlqs 2"),
             column("ranks", problem, "PFMG 1", "PFMG 2"),
             column("ranks", problem, "PFMG 2", "mlqs 2")] for problem in FAMILY)
    return table(["Case", "Over release 0.2", "Two threads over one", "Two ranks over one",
                  "The same for PFMG", "Over PFMG, both on two ranks"],
                 (row for row in rows if any(row[1:])))


def library(results: Results) -> str:
    if not (pair := results.get("library", {}).get("poisson")):
        return "Not measured."
    return ("On matrices that deal.II has assembled for `poisson`, `ControlSolver::initialize` and "
            f"`solve` take {ratio(pair['library'], pair['program'])} times the program's setup "
            f"plus solve (runs: {counts(pair['library'], pair['program'])}).")


def runs(results: Results) -> str:
    def row(label: str, now: Record, then: Record, two: Record) -> Row:
        return [label, seconds(now), seconds(now, "assembly"), seconds(now, "output"),
                megabytes(now), seconds(then), seconds(two), counts(now, then, two)]

    return table(["Case", "Whole run", "Of that, assembly", "Output", "Peak MB", "Release 0.2",
                  "Two threads", "Runs"],
                 (row(label, each["now"], each.get("then", {}), each.get("two", {}))
                  for label, each in results.get("runs", {}).items()))


def growth(results: Results) -> str:
    rows = results.get("growth", {}) | results.get("large", {})
    return table(["Case", "Unknowns", "Iterations", "Whole run", "Of that, setup", "Solve",
                  "Peak MB", "Runs"],
                 ([label, f"{each.get('unknowns', 0):,.0f}", steps(each), seconds(each),
                   seconds(each, "setup"), seconds(each, "solve"), megabytes(each), counts(each)]
                  for label, each in rows.items()))


def hardware(results: Results) -> str:
    return table(["Measured on", ""], results.get("hardware", {}).items(), 2)


def draw(results: Results, file: Path) -> None:
    races = in_order(results.get("races", {}))
    figure = Figure(figsize=(9, 1.2 + 0.3 * len(races)), layout="constrained")
    axes = figure.add_subplot()
    others = {"Other libraries": "0.7", GEOMETRIC: "tab:green", "Fastest library": "tab:red"}
    for kind, colour in (others | {"mlqs": "tab:blue"}).items():
        points = []
        for position, (_, race) in enumerate(races):
            best = fastest_library(race["solvers"])
            for name, figures in race["solvers"].items():
                its_kind = (name if name in ("mlqs", *YARDSTICKS)
                            else "Fastest library" if name == best else "Other libraries")
                if its_kind == kind and "seconds" in figures:
                    points.append((figures["seconds"], position))
        axes.scatter([x for x, _ in points], [y for _, y in points], color=colour, label=kind,
                     marker="x" if kind == GEOMETRIC else "o", zorder=2)
    axes.set_yticks(range(len(races)), labels=[
        f"{title(problem)}, {mesh_name(problem, race['cells'])}" for problem, race in races])
    axes.set(xscale="log", xlabel="Seconds for setup plus solve, one thread",
             ylim=(len(races) - 0.5, -0.5))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower center", bbox_to_anchor=(0.4, 1), ncols=4, frameon=False,
                columnspacing=1, handletextpad=0)
    file.parent.mkdir(exist_ok=True)
    figure.savefig(file, dpi=100)


SECTIONS: list[Callable[[Results], str]] = [headline, details, sizes, ratios, library, runs, growth,
                                            hardware]


def write_page(plan: Plan) -> None:
    results = plan.results()
    text = plan.page.read_text(encoding="utf-8")
    for section in SECTIONS:
        start, end = f"<!-- begin {section.__name__} -->", f"<!-- end {section.__name__} -->"
        content = f"{start}\n{section(results)}\n{end}"
        text, count = re.subn(f"{start}.*?{end}", lambda _: content, text, flags=re.DOTALL)
        if count != 1:
            raise SystemExit(f"{plan.page} needs one pair of the markers {start} and {end}")
    plan.page.write_text(text, encoding="utf-8")
    if "races" in results:
        draw(results, plan.page.parent / "images" / "speed.png")
