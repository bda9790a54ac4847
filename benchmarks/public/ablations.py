"""What the population and CP-SAT add on public instances: the same runs with and without each, on all cores."""

import sys
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from benchmarks import variants
from benchmarks.instances import from_arguments
from benchmarks.markdown import mean_and_error, table
from benchmarks.methods import ours
from benchmarks.public.instance import PublicInstance
from benchmarks.public.with_mmrsp import write_tables
from benchmarks.trial import Instance, excess

# Each takes one more part out than the one before it.
LADDER = {"whole": ours} | {name: variants.WITH_TOURS[name] for name in ("without CP-SAT", "one long annealing")}
PARTS = ("Without CP-SAT", "Then without the population")


def ablation_table(instances: Mapping[str, PublicInstance], seconds: float, cores: int, seeds: Sequence[int]) -> str:
    """Return, for each set, how much dearer each step down the ladder makes the plan of one instance and seed."""
    by_set: dict[str, list[list[float]]] = defaultdict(list)
    for name, instance in instances.items():
        with tempfile.TemporaryDirectory() as scratch:
            problem = from_arguments(write_tables(instance, Path(scratch)))
        for seed in seeds:
            costs = [method(Instance(problem, seed), [seconds], cores).cost for method in LADDER.values()]
            news = ", ".join(f"{variant} {cost:.2f}" for variant, cost in zip(LADDER, costs, strict=True))
            print(f"{name}, seed {seed}: {news}", file=sys.stderr, flush=True)
            by_set[name.partition("/")[0]].append([excess(lower, upper) for upper, lower in pairwise(costs)])
    rows = [
        [set_name, len(runs), *(mean_and_error(shares, "+") for shares in zip(*runs, strict=True))]
        for set_name, runs in by_set.items()
    ]
    return table(["Set", "Runs", *PARTS], rows)
