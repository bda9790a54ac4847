"""Measure mmrsp beside its peers, and beside itself with parts taken out."""

import argparse
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks import TABLE_1, cost_function, instances, methods, processes, tours
from benchmarks.ablations import ablate, paired_table, reseeded
from benchmarks.markdown import hardware, publish
from benchmarks.race import Race
from benchmarks.trial import Instance
from hybrid.cli.parser import parse
from hybrid.request import Request
from mmrsp import InputError
from mmrsp.search.options import cores_for

PARTS = ("cost", "free", "limited", "proofs", "tours", "start", "scale", "batch")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("--full", action="store_true", help="every size, for 10 s each: about an hour")
    add("--quick", dest="full", action="store_false", default=False, help="one size, for 3 s: a few minutes (default)")
    add("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run (all)")
    add("--seeds", type=int, choices=range(1, 101), default=5, metavar="N", help="(5)")
    add("--out", type=Path, default=Path("build"), help="folder for the plots (build)")
    add("--page", type=Path, help="also put the tables in this page, such as docs/benchmarks.md")
    add("--table", nargs=argparse.REMAINDER, help="race on your own: DEMAND and its problem options, all last")
    return parser.parse_args()


def save(figure: Figure, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
    print(f"Wrote {path}", file=sys.stderr)


def race(name: str, field: list[Instance], given: argparse.Namespace) -> None:
    limited, cores = field[0].problem.has_day_limits, cores_for(None)
    peers, timed = (methods.LIMITED_PEERS, {}) if limited else (methods.FREE_PEERS, methods.FREE_ABLATIONS)
    done = Race.run(field, peers, timed, (1, 10 if given.full else 3), cores)
    publish(name, done.peer_table(), given.page)
    if limited:
        parts = paired_table(ablate(reseeded(field, 3 if given.full else 1), methods.LIMITED_ABLATIONS, 1.5, cores))
    publish(f"{name}-ablations", parts if limited else done.ablation_table(), given.page)
    done.plot((figure := Figure(figsize=(8.5, 3.6), layout="constrained")).subplots())
    save(figure, given.out / f"quality-{name}.png")


def main(given: argparse.Namespace, folder: Path) -> None:
    seeds, full = range(1, given.seeds + 1), given.full
    if given.table is not None:
        options, given.page = parse(["solve", *given.table]), None
        del options["command"]
        problem = Request(options.pop("demand"), options).read()
        race("table", [Instance(problem, seed) for seed in seeds], given)
        return
    publish("hardware", f"Measured on {hardware()}.", given.page)
    if "cost" in given.only:
        publish("cost", cost_function.measure(), given.page)
    if "free" in given.only:
        race("free", instances.free(TABLE_1 if full else TABLE_1[:1], seeds), given)
    if "limited" in given.only:
        race("limited", instances.limited(len(instances.LIMITED) if full else 1, seeds), given)
    if "proofs" in given.only:
        field = instances.small(range(1, 4 * given.seeds + 1) if full else seeds)
        trials = ablate(field, methods.PROOF_ABLATIONS, 5 if full else 2, cores_for(None))
        publish("proofs", paired_table(trials), given.page)
    if "tours" in given.only:
        sizes = (60, 300) if full else (60,)
        publish("tours", tours.calendars(sizes, seeds, 5 if full else 2, cores_for(None)), given.page)
        twice = range(1, 2 * given.seeds + 1) if full else seeds
        publish("tours-ablations", tours.parts(sizes, twice, 5 if full else 2, cores_for(None)), given.page)
        publish("day", tours.single_days(sizes[-1:], seeds, 5 if full else 2, cores_for(None)), given.page)
    if "start" in given.only:
        publish("start", processes.start_up(folder), given.page)
    if "scale" in given.only:
        scale = processes.Scale(folder, (0.1, 0.3, 1, 3, 10) if full else (0.1, 1), 3 if full else 1)
        publish("scale", scale.table(), given.page)
        scale.plot(*(figure := Figure(figsize=(8.5, 3.4), layout="constrained")).subplots(1, 2))
        save(figure, given.out / "scale.png")
    if "batch" in given.only:
        publish("batch", processes.batches(folder, 28 if full else 2, cores_for(None)), given.page)


if __name__ == "__main__":
    try:
        with tempfile.TemporaryDirectory() as scratch:
            main(arguments(), Path(scratch))
    except InputError as error:
        sys.exit(f"scripts/benchmark: {error}")
