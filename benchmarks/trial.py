"""One method's run on one instance, and tables of many."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, median, stdev

from mmrsp import Plan, Problem, Result, check_plan, cost_parts


@dataclass(frozen=True)
class Instance:
    problem: Problem
    seed: int


@dataclass
class Trial:
    """`trace` holds the seconds and true cost of each plan that was in hand, and `proof` the time of any proof."""

    trace: list[tuple[float, float]] = field(default_factory=list)
    proof: float = math.inf
    bound: float = 0.0

    @classmethod
    def of(cls, result: Result) -> "Trial":
        trace = [(point.seconds, point.cost) for point in result.history if point.cost is not None]
        return cls(trace, result.seconds if result.status == "optimal" else math.inf, result.lower_bound or 0.0)

    def note(self, seconds: float, problem: Problem, plan: Plan) -> None:
        """A peer's plan is costed and checked as ours are."""
        if not check_plan(problem, plan):
            self.trace.append((seconds, cost_parts(problem, plan).total))

    @property
    def cost(self) -> float:
        return self.cost_at(math.inf)

    def cost_at(self, seconds: float) -> float:
        return min((cost for at, cost in self.trace if at <= seconds), default=math.inf)

    def reached(self, cost: float) -> float:
        return min((at for at, found in self.trace if found <= cost * (1 + 1e-6)), default=math.inf)


Method = Callable[[Instance, Sequence[float], int], Trial]  # takes the moments to report, and the cores
Trials = Mapping[str, list[Trial]]  # by method, one for each instance


def afresh(run: Callable[[float], Trial], moments: Sequence[float]) -> Trial:
    """For a method that shapes its search to its time limit, or reports only at the end: a run for each moment."""
    whole, before = Trial(), 0.0
    for moment in moments:
        trial = run(moment)
        whole.trace += [(min(max(at, before * 1.001), moment), cost) for at, cost in trial.trace]
        whole.proof, whole.bound, before = trial.proof, trial.bound, moment
        if math.isfinite(trial.proof):
            break
    return whole


def best_costs(*groups: Trials) -> list[float]:
    """For each instance, the cheapest plan that any method found."""
    every = [trials for group in groups for trials in group.values()]
    return [min(trial.cost for trial in trials) for trials in zip(*every, strict=True)]


def excesses(trials: Sequence[Trial], best: Sequence[float], seconds: float) -> list[float]:
    costs = [trial.cost_at(seconds) for trial in trials]
    return [cost / least - 1 if cost < math.inf else cost for cost, least in zip(costs, best, strict=True)]


def spread(values: Iterable[float], form: str) -> str:
    """The median and the worst. A dash is never."""
    values = list(values)
    return " / ".join(format(value, form) if math.isfinite(value) else "-" for value in (median(values), max(values)))


def mean_and_error(shares: Sequence[float], sign: str = "") -> str:
    """The mean and its standard error. A dash if any run had no plan."""
    if len(shares) < 2 or not all(map(math.isfinite, shares)):
        return "-"
    return f"{fmean(shares):{sign}.2%} ± {stdev(shares) / math.sqrt(len(shares)):.2%}"
