"""What CP-SAT and the population add: the same runs on all cores, with one more part taken out at each step."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from benchmarks import variants
from benchmarks.markdown import mean_and_error, table
from benchmarks.methods import ours
from benchmarks.trial import Instance, Method, excess

STEPS = ("without CP-SAT", "one long annealing")
HEADER = ("Set", "Runs", "Without CP-SAT", "Then without the population")


def ladder_table(field: Iterable[tuple[str, Instance]], seconds: float, cores: int) -> str:
    """Return, for each set, how much dearer each step makes the plan. A name is its set's, a slash, and any more."""
    by_set: dict[str, list[list[float]]] = defaultdict(list)
    for name, instance in field:
        costs = {step: method(instance, [seconds], cores).cost for step, method in _ladder(instance).items()}
        news = ", ".join(f"{step} {cost:.2f}" for step, cost in costs.items())
        print(f"{name}, seed {instance.seed}: {news}", file=sys.stderr, flush=True)
        by_set[name.partition("/")[0]].append([excess(lower, upper) for upper, lower in pairwise(costs.values())])
    rows = [
        [set_name, len(runs), *(mean_and_error(shares, "+") for shares in zip(*runs, strict=True))]
        for set_name, runs in by_set.items()
    ]
    return table(list(HEADER), rows)


def _ladder(instance: Instance) -> dict[str, Method]:
    methods = variants.WITH_TOURS if instance.problem.has_tours else variants.GA_UNDER_LIMITS
    return {"whole": ours} | {step: methods[step] for step in STEPS}
