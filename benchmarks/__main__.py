"""`scripts/benchmark`."""

from statistics import median

import cp
import ga
import hybrid
from benchmarks import TABLE_1, cost_function
from benchmarks.markdown import table
from mmrsp import generate_problem


def halves() -> str:
    rows = []
    for items, buyers in TABLE_1:
        problems = [generate_problem(items, buyers, seed) for seed in range(1, 6)]
        both, evolved, cold = ([method.solve(problem) for problem in problems] for method in (hybrid, ga, cp))
        excess = max((one.cost or 0) / (best.cost or 1) - 1 for one, best in zip(evolved, both, strict=True))
        ours, theirs = (median(result.seconds for result in results) for results in (both, cold))
        rows.append((f"{items}x{buyers}", f"{ours:.3f}", f"{theirs:.3f}", f"{theirs / ours:.1f}", f"{excess:.3%}"))
    return table(["Size", "Hybrid proof, s", "Cold CP-SAT proof, s", "Ratio", "GA alone, worst excess"], rows)


print(cost_function.measure(), halves(), sep="\n\n")
