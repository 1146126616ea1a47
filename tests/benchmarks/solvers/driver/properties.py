"""mlqs on its own: threads, memory traffic, scaling and accuracy."""

from matplotlib.figure import Figure

from .bench import CAREFUL_REPETITIONS, OURS, Bench, Record, Timing, peers, title
from .comparison import GEOMETRIC, YARDSTICK
from .document import seconds, table, targets
from .plan import Plan


def time_ours(bench: Bench, requests: dict[str, Record]) -> dict[str, Timing]:
    """These parts have nothing to report if a solve fails."""
    timings = bench.time(requests, least=CAREFUL_REPETITIONS if bench.cells < 2000 else 3)
    for name, timing in timings.items():
        if timing.failure:
            raise RuntimeError(f"{bench.name}, {name}: {timing.failure}")
    return timings


def threads(plan: Plan) -> dict[str, str]:
    rows, speedups, differences = [], [], []
    for problem in plan.problems:
        with plan.bench(problem) as bench:
            one, two = time_ours(bench, {
                "one thread": OURS | {"role": "reference"},
                "two threads": OURS | {"role": "compared", "threads": 2}}).values()
        speedups.append(one.seconds / two.seconds)
        differences.append(two.largest("difference"))
        rows.append([title(problem), seconds(one.seconds), seconds(two.seconds),
                     f"{speedups[-1]:.2f}", f"{differences[-1]:.0e}"])
    return {"threads": "\n\n".join([
        f"{plan.cells} cells a side, seconds for setup plus solve:",
        table(["Problem", "One thread", "Two threads", "Speed-up", "Relative difference"], rows),
        targets(("Two threads at least 1.6 times faster",
                 f"{min(speedups):.2f} to {max(speedups):.2f}", min(speedups) >= 1.6))])}


def application(plan: Plan) -> dict[str, str]:
    rows, ratios, bytes_a_node = [], [], []
    for problem, name in [("forward", "Real"), ("poisson", "Complex"), ("disjoint", "Coupled")]:
        with plan.bench(problem) as bench:
            factor = bench.insist({"application": True})
        bandwidth = factor["bytes"] / factor["stream"]
        traffic = 2 * (factor["bytes"] + factor["vector bytes"])
        ratios.append(factor["application"] / factor["stream"])
        bytes_a_node.append(factor["bytes"] / factor["nodes"])
        rows.append([name, factor["order"], f"{bytes_a_node[-1]:.0f}",
                     f"{1e3 * factor['application']:.1f}", f"{bandwidth / 1e9:.1f}",
                     f"{ratios[-1]:.2f}", f"{factor['application'] * bandwidth / traffic:.2f}"])
    return {"application": "\n\n".join([
        f"{plan.cells} cells a side, one thread:",
        table(["Factor", "Order", "Bytes a node", "Application, ms", "Bandwidth, GB/s",
               "Over one pass", "Over its traffic"], rows),
        targets(("An application takes at most twice one pass over the factor",
                 f"{min(ratios):.2f} to {max(ratios):.2f}", max(ratios) <= 2),
                ("A real factor takes at most 160 bytes a node", f"{bytes_a_node[0]:.0f}",
                 bytes_a_node[0] <= 160))])}


def draw_scaling(plan: Plan, curves: dict[str, dict[int, float]]) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot()
    for name, curve in curves.items():
        axes.plot(list(curve), list(curve.values()), "o-", label=name,
                  linewidth=3 if name == "mlqs" else 1.5)
    axes.set_xscale("log")
    axes.set_xticks(list(curves["mlqs"]), labels=curves["mlqs"])
    axes.minorticks_off()
    axes.set(title=f"{title('poisson')}, one thread", xlabel="Cells a side",
             ylabel="Setup plus solve, ns an unknown", ylim=(0, None))
    axes.grid(alpha=0.3)
    figure.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    (plan.page.parent / "images").mkdir(exist_ok=True)
    figure.savefig(plan.page.parent / "images" / "scaling.png", dpi=100, bbox_inches="tight")


def scaling(plan: Plan) -> dict[str, str]:
    rivals = {name: request for name, request in peers("poisson").items()
              if name in ("BoomerAMG, PRESB", "ML, PRESB", GEOMETRIC, YARDSTICK)}
    curves: dict[str, dict[int, float]] = {name: {} for name in ["mlqs", *rivals]}
    rows, iterations = [], []
    for factor in (0.5, 1, 2, 4):
        with plan.bench("poisson", factor) as bench:
            timings = time_ours(bench, {"mlqs": OURS}) | (bench.time(rivals) if factor < 4 else {})
        nodes = (bench.cells - 1)**2
        for name, timing in timings.items():
            if not timing.failure:
                curves[name][bench.cells] = 1e9 * timing.seconds / (3 * nodes)
        ours = timings["mlqs"]
        iterations.append(int(ours.largest("iterations")))
        rows.append([bench.cells, f"{3 * nodes:,}", f"{ours.largest('order'):.0f}", iterations[-1],
                     seconds(ours.median("setup")), seconds(ours.median("solve")),
                     f"{curves['mlqs'][bench.cells]:.0f}",
                     f"{ours.largest('peak bytes') / 1e6:.0f}"])
    draw_scaling(plan, curves)

    growth = max(curves["mlqs"].values()) / curves["mlqs"][plan.size(0.5)]
    return {"scaling": "\n\n".join([
        "![Time per unknown against the size of the mesh](images/scaling.png)",
        table(["Cells", "Unknowns", "Order", "Iterations", "Setup", "Solve", "ns an unknown",
               "Peak MB"], rows, 0),
        targets(("At most 10 iterations", str(max(iterations)), max(iterations) <= 10),
                ("Time per unknown at most doubles", f"{growth:.2f} times", growth <= 2))])}


def accuracy(plan: Plan) -> dict[str, str]:
    exponents = range(2, -11, -2)
    exact = peers("poisson")[YARDSTICK] | {"role": "reference", "tolerance": 1e-12}
    rows, runs = [], []
    for factor in (0.25, 0.5, 1):
        row = [str(plan.size(factor))]
        with plan.bench("poisson", factor) as bench:
            for exponent in exponents:
                bench.insist(exact | {"beta": 10.0**exponent})
                run = bench.insist(OURS | {"beta": 10.0**exponent, "role": "compared"})
                runs.append(run)
                row.append(f"{run['iterations']}, {run['difference']:.0e}")
        rows.append(row)
    with plan.bench("poisson") as bench:
        ours, amg = time_ours(bench, {"mlqs": OURS, "amg": OURS | {"form": "amg"}}).values()

    every = Timing(runs)
    return {"accuracy": "\n\n".join([
        table(["Cells", *(f"β = 1e{exponent}" for exponent in exponents)], rows, 0),
        targets(("At most 10 iterations", f"{every.largest('iterations'):.0f}",
                 every.largest("iterations") <= 10),
                ("u and f each within 1e-6 of the direct solve",
                 f"{every.largest('difference'):.0e}", every.largest("difference") <= 1e-6),
                (f"Twice as fast as `Preconditioner = amg` at {plan.cells} cells and β = 1e-5",
                 f"{amg.seconds / ours.seconds:.1f} times", amg.seconds >= 2 * ours.seconds))])}
