"""Table 1 and Figure 1 of the paper: each model cold and warm, on random problems of its sizes and ranges."""

import argparse
import itertools
import time
from pathlib import Path

from joblib import Parallel, delayed
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import cp
import hybrid
from benchmarks import TABLE_1
from benchmarks.markdown import hardware, publish, table
from cp.paper.cp2 import CP2
from cp.solver import solve_model
from mmrsp import Plan, Result, generate_problem
from mmrsp.errors import ModelTooLargeError
from mmrsp.result import Stage
from mmrsp.support.deadline import Deadline

MODELS = ("mp", "cp1", "cp2", "cp3")
PLOTTED = (10, 25)
Size = tuple[int, int]
Results = dict[tuple[Size, str, bool], Result | None]  # by size, model and warm start; None if refused as too large


def run(size: Size, model: str, warm: bool, seconds: float, search: str) -> Result | None:
    solve = hybrid.solve if warm else cp.solve
    try:
        search = "auto" if model == "auto" else search
        return solve(generate_problem(*size), model=model, search=search, time_limit=seconds, jobs=1)
    except ModelTooLargeError:
        return None


def stage_of(result: Result | None, name: str) -> Stage:
    return next((stage for stage in (result.stages if result else ()) if stage.name == name), Stage(name, 0))


def state_at(result: Result | None, seconds: float) -> str:
    """The true cost of the best plan, and the model's own bound."""
    if result is None:
        return "refused"
    seen = [point for point in result.history if point.seconds <= seconds and point.stage != "bound"]
    cost, bound = (seen[-1].cost, seen[-1].lower_bound) if seen else (None, 0)
    return " / ".join(f"{value:.0f}" if value else "-" for value in (cost, bound))


def table_one(results: Results, moments: list[float]) -> str:
    rows = []
    for size, model in itertools.product(TABLE_1, MODELS):
        pair = results[size, model, False], results[size, model, True]
        details = stage_of(pair[1], model).details | stage_of(pair[0], model).details
        row = ["{}x{}".format(*size), model, details.get("variables", "-"), details.get("constraints", "-")]
        for result in pair:
            row += [stage_of(result, model).details.get("solutions", 0), *(state_at(result, at) for at in moments)]
        rows.append(row)
    halves = [name for start in ("Cold", "Warm") for name in (f"{start}: solutions", *(f"{at:g} s" for at in moments))]
    return table(["Size", "Model", "Variables", "Constraints", *halves], rows)


def cp2_table(results: Results) -> str:
    rows = []
    for size in TABLE_1:
        best = results[size, "auto", True]
        assert best is not None
        row = ["{}x{}".format(*size), f"{best.cost:.0f} ({best.status}, {best.seconds:.2f} s)"]
        for warm in (False, True):
            details = stage_of(results[size, "cp2", warm], "cp2").details
            own, true = details.get("objective"), details.get("cost_at_objective")
            row += [f"{own:.0f}", f"{true:.0f} ({true / own - 1:+.0%})"] if own and true else ["-", "-"]
        rows.append(row)
    return table(
        ["Size", "Hybrid, `auto`", "Cold CP2: objective", "True cost", "Warm CP2: objective", "True cost"], rows
    )


def cp2_trace(seconds: float) -> list[tuple[float, float]]:
    """Figure 1's own curve: CP2's objective under the paper's search."""
    problem, began, points = generate_problem(*PLOTTED), time.perf_counter(), []

    def note(plan: Plan) -> None:
        points.append((time.perf_counter() - began, cp.cp2_objective(problem, plan)))

    model = CP2(problem)
    solve_model(model, Deadline.after(seconds), on_plan=note, **model.search_like_the_paper())
    return points


def plot_convergence(ax: Axes, results: Results, seconds: float) -> None:
    curves = {"CP2's own objective, paper's search": cp2_trace(seconds)}
    for model, warm in [*((model, False) for model in MODELS), ("auto", True)]:
        result = results[PLOTTED, model, warm]
        points = [(point.seconds, point.cost) for point in (result.history if result else ()) if point.cost]
        curves["hybrid" if warm else f"{model.upper()}, cold" + ("" if points else ": no plan")] = points
    for label, points in curves.items():
        times, costs = [at for at, _ in points], [cost for _, cost in points]
        style = "--" if "objective" in label else "-"
        ax.step([*times, seconds][: 2 * len(times)], costs + costs[-1:], style, where="post", label=label)
    best = results[PLOTTED, "auto", True]
    if best and best.cost and best.status == "optimal":
        ax.plot(best.seconds, best.cost, "k*", markersize=12, label="hybrid's proof")
    ax.set(
        xscale="log", xlabel="seconds", ylabel="cost of the best plan (dashed: objective)", title="10 items, 25 buyers"
    )
    ax.legend(loc="upper left")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/reproduce-paper", description=__doc__)
    parser.add_argument("--moments", type=float, nargs=3, default=[3, 6, 12], metavar="S", help="seconds (3 6 12)")
    parser.add_argument("--full", action="store_true", help="the paper's 5, 15 and 60 minutes: up to 64 core-hours")
    parser.add_argument("--search", choices=["auto", "paper"], default="auto")
    parser.add_argument("--jobs", type=int, default=-1, help="runs side by side, each on one core (all cores)")
    parser.add_argument("--out", type=Path, default=Path("build"), help="folder for the plot (build)")
    parser.add_argument("--page", type=Path, help="also put the tables in this page, such as docs/paper.md")
    given = parser.parse_args()
    moments = [300.0, 900.0, 3600.0] if given.full else sorted(given.moments)
    given.out.mkdir(parents=True, exist_ok=True)

    keys = [*((size, "auto", True) for size in TABLE_1), *itertools.product(TABLE_1, MODELS, (False, True))]
    found = Parallel(given.jobs, backend="multiprocessing", verbose=2)(
        delayed(run)(*key, moments[-1], given.search) for key in keys
    )
    results = dict(zip(keys, found, strict=True))
    publish("hardware", f"Measured on {hardware()}; one core a run.", given.page)
    publish("table-1", table_one(results, moments), given.page)
    publish("cp2", cp2_table(results), given.page)
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    plot_convergence(figure.subplots(), results, moments[-1])
    figure.savefig(given.out / "convergence.png", dpi=110)
    print(f"Wrote {given.out / 'convergence.png'}")


if __name__ == "__main__":
    main()
