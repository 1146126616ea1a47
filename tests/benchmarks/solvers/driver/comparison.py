"""mlqs against its peers. Each part returns its sections of the page."""

import math

from .bench import CAREFUL_REPETITIONS, OURS, Record, Timing, peers, title
from .document import seconds, table, verdict
from .plan import Plan

Timings = dict[str, Timing]

GEOMETRIC = "Geometric multigrid"
YARDSTICK = "FFTW"
POISSON_CONTROL = {"poisson_large_beta", "poisson", "smooth", "jump"}


def algebraic_peers(timings: Timings) -> list[str]:
    """The algebraic multigrid and sparse direct peers, the fastest first and failures last."""
    names = [name for name in timings if name not in ("mlqs", GEOMETRIC, YARDSTICK)]
    return sorted(names, key=lambda n: math.inf if timings[n].failure else timings[n].seconds)


def time_limit(cells: int, to_beat: float = math.inf) -> float:
    """A peer may always take longer than the fastest one so far, but a hopeless one not by much."""
    usual = max(12 * (cells / 1025)**2, 2)
    return math.ceil(min(max(usual, 1.2 * to_beat), 5 * usual, 90))


def race(plan: Plan, problem: str, factor: float, rivals: dict[str, Record]) -> Timings:
    requests = {"mlqs": OURS} | rivals
    with plan.bench(problem, factor) as bench:
        timings = {"mlqs": Timing([bench.ask(OURS)])}
        for name in rivals:
            to_beat = min((timings[other].seconds for other in algebraic_peers(timings)
                           if not timings[other].failure), default=math.inf)
            limit = {"time limit": time_limit(bench.cells, to_beat)}
            timings[name] = Timing([bench.ask(rivals[name] | limit)])
        bench.repeat(requests, timings, least=1)
        if factor == 1:
            # Both sides of the headline ratio start afresh, so that all their runs alternate.
            best = algebraic_peers(timings)[0]
            sides = ["mlqs"] if timings[best].failure else ["mlqs", best]
            quick = not timings[best].failure and timings[best].seconds < 6
            timings |= {name: Timing() for name in sides}
            bench.repeat({name: requests[name] for name in sides}, timings,
                         least=CAREFUL_REPETITIONS if quick else 3)
        bench.show(timings)
    return timings


def total(timings: Timings, name: str) -> str:
    return (timings[name].failure or seconds(timings[name].seconds)) if name in timings else ""


def speedup(timings: Timings, cells: int) -> tuple[str, float]:
    """Over the fastest algebraic peer. If all of them were stopped, this is a lower bound."""
    ours, best = timings["mlqs"], timings[algebraic_peers(timings)[0]]
    if ours.failure:
        return "", 0
    if not best.failure:
        return f"{best.seconds / ours.seconds:.1f}", best.seconds / ours.seconds
    bound = time_limit(cells) / ours.seconds
    return f"over {bound:.1f}", bound


SUMMARY_HEADER = ["Fastest algebraic peer", "Its time", "mlqs", "Speed-up", GEOMETRIC, YARDSTICK]


def summary(timings: Timings, cells: int) -> list[str]:
    best = algebraic_peers(timings)[0]
    return ["none finished" if timings[best].failure else best, total(timings, best),
            total(timings, "mlqs"), f"**{speedup(timings, cells)[0] or 'none'}**",
            total(timings, GEOMETRIC), total(timings, YARDSTICK)]


def details(timing: Timing) -> list[str]:
    if timing.failure:
        return ["", "", timing.failure]
    iterations = f"{timing.median('iterations'):.0f}"
    if timing.median("linear solves") > 1:
        iterations += f" in {timing.median('linear solves'):.0f} steps"
    return [seconds(timing.median("setup")), seconds(timing.median("solve")),
            seconds(timing.seconds), iterations, f"{timing.largest('residual'):.0e}",
            f"{timing.largest('peak bytes') / 1e6:.0f}", str(len(timing.runs))]


def headline(plan: Plan) -> dict[str, str]:
    summaries, rows = [], []
    for problem in plan.problems:
        timings = race(plan, problem, 1, peers(problem))
        target = 5 if problem in POISSON_CONTROL else 3
        met = speedup(timings, plan.cells)[1] >= target
        summaries.append(
            [title(problem), *summary(timings, plan.cells), f"{target}: {verdict(met)}"])
        rows += [[title(problem) if name == "mlqs" else "", name, *details(timing)]
                 for name, timing in timings.items()]

    caption = f"{plan.cells} cells a side, one thread, seconds"
    return {
        "headline": f"{caption} for setup plus solve:\n\n" + table(
            ["Problem", *SUMMARY_HEADER, "Target"], summaries, 2),
        "details": f"{caption}:\n\n" + table(
            ["Problem", "Solver", "Setup", "Solve", "Total", "Iterations", "Residual", "Peak MB",
             "Runs"], rows, 2)}


def sizes(plan: Plan) -> dict[str, str]:
    rows = []
    for problem in plan.problems:
        rivals = peers(problem)
        for factor in (0.25, 0.5, 2):
            timings = race(plan, problem, factor, rivals)
            cells = plan.size(factor)
            rows.append([title(problem) if factor == 0.25 else "", str(cells),
                         *summary(timings, cells)])
            if factor == 0.5:
                finalists = [algebraic_peers(timings)[0], GEOMETRIC, YARDSTICK]
                rivals = {name: rivals[name] for name in finalists if name in rivals}
    return {"sizes": table(["Problem", "Cells", *SUMMARY_HEADER], rows, 3)}
