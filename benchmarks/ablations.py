"""What each part adds: the same runs with and without it, compared in pairs."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace

from joblib import Parallel, delayed

from benchmarks.markdown import table
from benchmarks.methods import ours
from benchmarks.trial import Instance, Method, Trial, Trials, mean_and_error

WHOLE = "whole"


def reseeded(instances: Sequence[Instance], times: int) -> list[Instance]:
    return [replace(each, seed=each.seed + 1000 * turn) for turn in range(times) for each in instances]


def ablate(instances: Sequence[Instance], variants: Mapping[str, Method], seconds: float, cores: int) -> Trials:
    """Each variant has one core, so that several can run at once. They take turns on each instance."""
    methods = {WHOLE: ours, **variants}
    shared = f"{WHOLE}, on {cores} cores"
    trials: dict[str, list[Trial]] = {name: [] for name in (WHOLE, shared, *variants)}
    with Parallel(cores) as parallel:
        parallel(delayed(ours)(instances[0], [0.5], 1) for _ in range(cores))  # a process's first run is slower
        for number, instance in enumerate(instances, 1):
            print(f"ablation {number} of {len(instances)}", file=sys.stderr, flush=True)
            done = parallel(delayed(method)(instance, [seconds], 1) for method in methods.values())
            for name, trial in zip((*methods, shared), (*done, ours(instance, [seconds], cores)), strict=True):
                trials[name].append(trial)
    return trials


def paired_table(trials: Trials, *, bounds: bool = True) -> str:
    rows = []
    for name, own in trials.items():
        over = [one.cost / whole.cost - 1 for one, whole in zip(own, trials[WHOLE], strict=True)]
        gaps = [one.cost / one.bound - 1 if one.bound else math.inf for one in own]
        proven = f"{sum(math.isfinite(one.proof) for one in own)} of {len(own)}"
        rows.append(
            [name, "" if name == WHOLE else mean_and_error(over, "+"), *[mean_and_error(gaps), proven] * bounds]
        )
    return table(["Variant", "Cost over the whole's", *["Gap", "Proven"] * bounds], rows)
