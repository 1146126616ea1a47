"""The three figures of the paper."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import published, spectra
from .runs import Field, Runner, nodes_a_side, relative_misfit

DPI = 90


def epsilon_ranks(largest: int) -> Figure:
    sizes = [1 << k for k in range(3, nodes_a_side(largest).bit_length() + 1)]
    values = [spectra.off_diagonal_singular_values(n) for n in sizes]
    figure = Figure(figsize=(6.5, 4), constrained_layout=True)
    axes = figure.add_subplot(xlabel="Nodes on a line", ylabel="ε-rank", xscale="log")
    for digits in (12, 10, 8, 6, 4, 2):
        ranks = [(of_size > 10.0 ** -digits).sum() for of_size in values]
        axes.plot(sizes, ranks, "o-", label=f"ε = 1e-{digits}")
    axes.set_xticks(sizes, [str(n) for n in sizes])
    axes.minorticks_off()
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def add_surface(figure: Figure, place: tuple[int, int, int], title: str,
                fields: dict[str, Field], name: str) -> None:
    axes = figure.add_subplot(*place, projection="3d", xlabel="x", ylabel="y", title=title)
    axes.plot_surface(fields["x"], fields["y"], fields[name], cmap="viridis", rstride=1, cstride=1,
                      antialiased=False)
    axes.view_init(elev=25, azim=30)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_major_locator(MaxNLocator(4))


def laplace_solution(runner: Runner) -> Figure:
    figure = Figure(figsize=(6, 4.5))
    add_surface(figure, (1, 1, 1), "u", runner.run("laplace_pcg", 12, {}, fields=True).fields, "u")
    return figure


def state_and_control(runner: Runner) -> Figure:
    figure = Figure(figsize=(15, 8))
    figure.subplots_adjust(left=0.04, right=0.99, bottom=0.05, top=0.93, wspace=0.15, hspace=0.25)
    domains = {"control": "Side n+1", "control_unit_square": "Unit square"}
    panel = 1
    for case, domain in domains.items():
        for beta in published.MISFIT:
            fields = runner.control_fields(case, beta)
            titles = {"u": f"u, misfit {relative_misfit(fields):.2g}", "f": "f"}
            for name, title in titles.items():
                add_surface(figure, (2, 4, panel), f"{domain}, β = {beta}\n{title}", fields, name)
                panel += 1
    return figure


def draw_all(runner: Runner, largest: int, directory: Path) -> None:
    epsilon_ranks(largest).savefig(directory / "paper_ranks.png", dpi=DPI)
    laplace_solution(runner).savefig(directory / "paper_laplace.png", dpi=DPI, bbox_inches="tight")
    state_and_control(runner).savefig(directory / "paper_control.png", dpi=DPI)
