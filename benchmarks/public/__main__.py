"""Set mmrsp beside PyVRP and the records, on public instances. docs/benchmarks.md says where to get them."""

import argparse
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from benchmarks.markdown import hardware, publish
from benchmarks.public.ablations import ablation_table
from benchmarks.public.comparison import PEER, SOLVERS, compare, instance_table, set_table
from benchmarks.public.folder import find_instances, read_instance, read_records
from benchmarks.public.instance import PublicInstance
from mmrsp import InputError
from mmrsp.search.options import cores_for

PROGRAM = "scripts/benchmark-public"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=PROGRAM, description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds a folder of instances for each set")
    add("--only", nargs="+", default=(), metavar="NAME", help="sets or instances, such as CVRP 'X1*' PVRP/pr01 (all)")
    add("--solver", type=str.lower, choices=[name.lower() for name in SOLVERS], help="run only this one (both)")
    add("--ablate", action="store_true", help="set mmrsp beside itself with parts taken out, and not beside PyVRP")
    add("--seconds", type=float, default=10, metavar="S", help="for each run (10)")
    add("--seeds", type=int, choices=range(1, 101), default=1, metavar="N", help="for each instance (1)")
    add("--jobs", type=int, choices=range(1, 1025), metavar="N", help="the cores to use (all)")
    add("--records", type=Path, metavar="CSV", help="best known costs, as instance,cost; they replace a .sol file's")
    add("--page", type=Path, help="also put the table of sets in this page, such as docs/benchmarks.md")
    return parser


def _read(given: argparse.Namespace) -> dict[str, PublicInstance]:
    """Read all before any is run, so that what is left out is known at once."""
    records = read_records(given.records) if given.records else {}
    instances = {}
    for name, path in find_instances(given.folder, given.only).items():
        try:
            instance = read_instance(path)
        except InputError as reason:
            print(f"Left out {reason}", file=sys.stderr)
        else:
            instances[name] = replace(instance, record=records.get(name, instance.record))
    if not instances:
        raise InputError("None of these instances can be run.")
    return instances


def main(words: Sequence[str] | None = None) -> None:
    given = _parser().parse_args(words)
    if not 0 < given.seconds < math.inf:
        raise InputError("--seconds must be above zero.")
    solvers = [name for name in SOLVERS if given.solver in (None, name.lower())]
    cores = cores_for(given.jobs)
    seeds = range(1, given.seeds + 1)
    runs = f"Each run had {given.seconds:g} s, with `--jobs {cores} --seeds {given.seeds}`."
    if given.ablate:
        ablations = ablation_table(_read(given), given.seconds, cores, seeds)
        publish("public-ablations", f"{ablations}\n\n{runs}", given.page)
        return
    outcomes = [
        compare(name, instance, solvers, given.seconds, cores, seeds) for name, instance in _read(given).items()
    ]
    print(instance_table(outcomes, solvers), end="\n\n")
    method = f"{runs} Measured on {hardware()}, {PEER} {version('pyvrp')}."
    publish("public", f"{set_table(outcomes, solvers)}\n\n{method}", given.page)


if __name__ == "__main__":
    try:
        main()
    except (InputError, OSError) as error:
        sys.exit(f"{PROGRAM}: {error}")
