"""The results tables of the paper, measured and set beside the published ones, in Markdown."""

import platform
import re
from pathlib import Path

from . import published, spectra
from .runs import Indefinite, Result, Runner, nodes_a_side, relative_misfit

ALLOWED_RESIDUAL_FACTOR = 3
ALLOWED_EXTRA_ITERATIONS = 1
# With an automatic order the formed Schur complement takes about 10 kB a node.
LARGEST_AT_AUTOMATIC_ORDER = 16


def markdown(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cells) + " |" for cells in lines)


def power(size: int) -> str:
    return "2" + str(size).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def beside(ours: float, theirs: float, style: str = ".3g") -> str:
    return f"{ours:{style}} ({theirs:{style}})"


def iterative_cells(ours: Result, theirs: published.Iterative) -> list[str]:
    return [beside(ours.summary["iterations"], theirs.iterations),
            beside(ours.setup_seconds, theirs.setup_seconds, ".2f"),
            beside(ours.solve_seconds, theirs.solve_seconds, ".3f"),
            beside(ours.setup_seconds + ours.solve_seconds,
                   theirs.setup_seconds + theirs.solve_seconds, ".2f")]


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.machine()


class Experiments:
    def __init__(self, runner: Runner, largest: int) -> None:
        self.runner = runner
        self.largest = largest
        self.misses: list[str] = []

    def run_all(self) -> dict[str, str]:
        parts = {f"direct-{order}": self.laplace_direct(order)
                 for order in published.LAPLACE_DIRECT}
        parts["pcg"] = self.laplace_pcg()
        parts |= {f"control-{beta}": self.control(beta) for beta in published.CONTROL}
        parts |= {f"unit-{beta}": self.unit_square(beta) for beta in published.CONTROL}
        return parts | {"misfit": self.misfit(), "condition": self.condition(),
                        "hardware": f"Measured on one core of: {processor()}."}

    def laplace_direct(self, order: int) -> str:
        rows = []
        for size, theirs in published.LAPLACE_DIRECT[order].items():
            if size > self.largest:
                continue
            ours = self.runner.run("laplace_direct", size, {"Solver/Maximum order": str(order)})
            residual = ours.summary["residual"]
            megabytes = ours.summary["preconditioner_bytes"] / 2**20
            if not residual <= ALLOWED_RESIDUAL_FACTOR * theirs.residual:
                self.misses.append(f"residual {residual:.2e} at order {order}, size {power(size)}")
            rows.append([power(size), beside(residual, theirs.residual, ".2e"),
                         beside(ours.setup_seconds, theirs.setup_seconds, ".2f"),
                         beside(ours.solve_seconds, theirs.solve_seconds, ".3f"),
                         beside(megabytes, theirs.megabytes, ".0f")])
        return markdown(["Unknowns", "Residual", "LDU, s", "Solve, s", "Memory, MB"], rows)

    def laplace_pcg(self) -> str:
        rows = []
        for (size, order), theirs in published.LAPLACE_PCG.items():
            if size <= self.largest:
                ours = self.runner.run("laplace_pcg", size, {"Solver/Maximum order": str(order)})
                rows.append([power(size), str(order), *iterative_cells(ours, theirs)])
        return markdown(["Unknowns", "Order", "Iterations", "LDU, s", "PCG, s", "Total, s"], rows)

    def control(self, beta: str) -> str:
        rows = []
        for (tolerance, size), theirs in published.CONTROL[beta].items():
            if size > self.largest:
                continue
            ours = self.runner.run("control", size,
                                   {"Objective/Beta": beta, "Solver/Tolerance": tolerance})
            if ours.summary["iterations"] > theirs.iterations + ALLOWED_EXTRA_ITERATIONS:
                self.misses.append(f"{ours.summary['iterations']} iterations at β = {beta}, "
                                   f"tolerance {tolerance}, size {power(size)}")
            rows.append([tolerance, power(size), *iterative_cells(ours, theirs)])
        return markdown(["Tolerance", "Unknowns", "Iterations", "S and LDU, s", "PCG, s",
                         "Total, s"], rows)

    def to_both_tolerances(self, size: int, settings: dict[str, str]) -> str:
        try:
            loose, tight = (self.runner.run("control_unit_square", size,
                                            settings | {"Solver/Tolerance": tolerance})
                            for tolerance in ("1e-4", "1e-8"))
        except Indefinite:
            return "indefinite"
        return (f"{loose.summary['iterations']} / {tight.summary['iterations']}, order "
                f"{tight.summary['max_order']}, {tight.setup_seconds + tight.solve_seconds:.2f} s")

    def unit_square(self, beta: str) -> str:
        theirs = published.CONTROL[beta]
        case = {"Objective/Beta": beta}
        order_one = case | {"Solver/Maximum order": "1", "Solver/Block size": "1"}
        defaults = case | {"Solver/Method": "auto", "Solver/Preconditioner": "auto"}
        rows = [[power(size),
                 f"{theirs['1e-4', size].iterations} / {theirs['1e-8', size].iterations}",
                 self.to_both_tolerances(size, order_one),
                 self.to_both_tolerances(size, case)
                 if size <= LARGEST_AT_AUTOMATIC_ORDER else "not run",
                 self.to_both_tolerances(size, defaults)]
                for size in sorted({size for _, size in theirs if size <= self.largest})]
        return markdown(["Unknowns", "Published", "`schur formed`, order 1",
                         "`schur formed`, order `auto`", "The defaults of mlqs"], rows)

    def misfit(self) -> str:
        rows = [[beta, f"{theirs:.1e}",
                 *(f"{relative_misfit(self.runner.control_fields(case, beta)):.1e}"
                   for case in ("control", "control_unit_square"))]
                for beta, theirs in published.MISFIT.items()]
        return markdown(["β", "Published", "Side n+1", "Unit square"], rows)

    def condition(self) -> str:
        rows = [[power(size),
                 *(f"{spectra.schur_condition_number(nodes_a_side(size), side, float(beta)):.2g}"
                   for side in (1, 1 / (nodes_a_side(size) + 1)) for beta in published.CONTROL)]
                for size in range(12, 20, 2)]
        columns = [f"{domain}, β = {beta}"
                   for domain in ("Side n+1", "Unit square") for beta in published.CONTROL]
        return markdown(["Unknowns", *columns], rows)
