"""Measure mmrsp beside its peers, and beside itself with parts taken out."""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.instances import from_arguments
from benchmarks.markdown import hardware, publish
from benchmarks.parts import FULL, PARTS, QUICK, Benchmarks
from benchmarks.trial import Instance
from mmrsp import InputError
from mmrsp.search.options import cores_for

ABLATIONS = "ablations"  # stands for every part whose name ends so


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("--full", action="store_true", help="every size, for 10 s each: about 20 minutes a seed")
    add("--quick", dest="full", action="store_false", default=False, help="one size, for 3 s: a few minutes (default)")
    add("--only", nargs="+", choices=[*PARTS, ABLATIONS], default=list(PARTS), help="the parts to run (all)")
    add("--seeds", type=int, choices=range(1, 101), default=5, metavar="N", help="for each instance (5)")
    add("--jobs", type=int, choices=range(1, 1025), metavar="N", help="the cores to use (all)")
    add("--out", type=Path, default=Path("build"), help="the folder for the plots (build)")
    add("--page", type=Path, help="also put the tables in this page, such as docs/benchmarks.md")
    add("--table", nargs=argparse.REMAINDER, help="race on your own: DEMAND and its problem options, all last")
    return parser


def _race_on_table(benchmarks: Benchmarks, words: Sequence[str]) -> None:
    problem = from_arguments(words)
    field = [Instance(problem, seed) for seed in benchmarks.seeds()]
    print(benchmarks.race("table", field), end="\n\n", flush=True)
    print(benchmarks.ablations(field))


def main(words: Sequence[str] | None = None) -> None:
    given = _parser().parse_args(words)
    with tempfile.TemporaryDirectory() as scratch:
        effort = FULL if given.full else QUICK
        benchmarks = Benchmarks(effort, given.seeds, cores_for(given.jobs), Path(scratch), given.out)
        if given.table is not None:
            _race_on_table(benchmarks, given.table)
            return
        publish("hardware", f"Measured on {hardware()}.", given.page)
        for name, measure in PARTS.items():
            if name in given.only or (name.endswith(ABLATIONS) and ABLATIONS in given.only):
                publish(name, measure(benchmarks), given.page)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"scripts/benchmark: {error}")
