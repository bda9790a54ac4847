"""The hybrid with one thing changed. The product has no switches for this, so each variant patches it for one run."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import ga
from benchmarks.methods import ours
from benchmarks.trial import Instance, Method, Trial
from cp.choice import exact_model
from cp.params import PRICE
from cp.price import BranchAndPrice
from cp.search import run_model
from ga.individual import Individual
from ga.island import Find
from ga.params import BREEDING, REGIONS, TOURS
from hybrid.params import PIPELINE
from hybrid.pipeline import UNDER_LIMITS, WITHOUT_LIMITS, Step
from hybrid.stages import Stages
from mmrsp.bounds.day_prices.responses import Responses
from mmrsp.support.arrays import Floats

Stage = Callable[[Stages], None]

FAR_ABOVE = 1e6  # times the best plan's cost, as a ceiling that rules nothing out
ENDLESS_WORK = 1e13  # so much that the clock ends the cooling
_GA_ALONE = partial(ours, solve=ga.solve)
_viable = Responses.viable


def _with_value(target: str, value: object, instance: Instance, moments: Sequence[float], cores: int) -> Trial:
    with patch(target, value):
        return ours(instance, moments, cores)


def _with_function(
    target: str, function: Callable[..., Any], instance: Instance, moments: Sequence[float], cores: int
) -> Trial:
    """A run that never calls the function is the whole hybrid under another name, so it does not count."""
    with patch(target, autospec=True, side_effect=function) as stand_in:
        trial = ours(instance, moments, cores)
    trial.counts = stand_in.called
    return trial


def _steps(steps: Sequence[Step], changes: dict[Stage, Stage]) -> tuple[Step, ...]:
    """Return the pipeline's steps with some of their stages replaced."""
    assert changes.keys() <= {step.stage for step in steps}, "the pipeline no longer has such a step"
    return tuple(step._replace(stage=changes.get(step.stage, step.stage)) for step in steps)


def _nothing(*_: object) -> None:
    return None


def _unchanged(_breeder: object, *individuals: Individual) -> tuple[Individual, ...]:
    return individuals


def _no_finds(*_: object) -> list[Find]:
    return []


def _without_refining(instance: Instance, moments: Sequence[float], cores: int) -> Trial:
    with patch("hybrid.islands.is_worth_dealing", return_value=False):  # so no tours are noted for it either
        return _with_function("hybrid.refine_tours.TourRefiner.__call__", _no_finds, instance, moments, cores)


def _one_long_annealing(instance: Instance, moments: Sequence[float], cores: int) -> Trial:
    """Each core cools one plan for all of the time. That leaves none for CP-SAT, so set it beside "without CP-SAT"."""
    with (
        patch("ga.limited.tour_breeder.REGIONS", replace(REGIONS, share=0.0)),
        patch("ga.limited.tour_breeder.TOURS", _ONE_INDIVIDUAL),
    ):
        return _without_refining(instance, moments, cores)


def _one_long_founder(instance: Instance, moments: Sequence[float], cores: int) -> Trial:
    """Under limits, each core cools one founder for all of the time, on the days with the best estimate."""
    with patch("ga.limited.breeder.BREEDING", replace(BREEDING, most_individuals=1, first_work=ENDLESS_WORK)):
        return _GA_ALONE(instance, moments, cores)


def _all_viable(responses: Responses, prices: Floats, ceiling: float) -> object:
    return _viable(responses, prices, FAR_ABOVE * ceiling)


def _uncut(instance: Instance, moments: Sequence[float], cores: int) -> Trial:
    """The cap on a model's size is lifted too, or no uncut model would ever be tried."""
    with patch("cp.price.PRICE", replace(PRICE, most_choices=sys.maxsize)):
        viable = "mmrsp.bounds.day_prices.responses.Responses.viable"
        return _with_function(viable, _all_viable, instance, moments, cores)


def _cp3(stages: Stages, share: float = 1.0) -> None:
    run = stages.run
    run_model(run, exact_model(run.problem, run.cost), run.plan, deadline=run.deadline.share(share))


def _price_alone(stages: Stages) -> None:
    run = stages.run
    if run.plan is not None:
        BranchAndPrice(run, _nothing).search(run.deadline, run.deadline)


# Branch and price needs a plan to prune with. Without the GA, CP3 finds that plan, and takes any time that is left.
_CP3_FOR_THE_GA: dict[Stage, Stage] = {
    Stages.first_epochs: partial(_cp3, share=PIPELINE.ga_share),
    Stages.islands_beside_price: _price_alone,
    Stages.islands_beside_cp3: _nothing,
    Stages.islands: _cp3,
}
_ONE_INDIVIDUAL = replace(TOURS, most_individuals=1, generations=1, most_work=math.inf)


def _under_limits(changes: dict[Stage, Stage]) -> Method:
    return partial(_with_value, "hybrid.pipeline.UNDER_LIMITS", _steps(UNDER_LIMITS, changes))


_NO_HINTS = partial(_with_function, "cp.model.Model.hint", _nothing)
_NO_PRICE = _under_limits({Stages.islands_beside_price: _nothing})
_NO_RECOMBINE = partial(_with_function, "hybrid.refine.Refiner.recombine", _nothing)
_NO_CROSSOVER = partial(_with_function, "ga.limited.breeder.LimitedBreeder.mate", _unchanged)

FREE: dict[str, Method] = {
    "without hints": _NO_HINTS,
    "without CP-SAT": _GA_ALONE,
    "without the GA": partial(
        _with_value, "hybrid.pipeline.WITHOUT_LIMITS", _steps(WITHOUT_LIMITS, {Stages.evolve_sets: _nothing})
    ),
    "split by buyer alone": partial(_with_value, "hybrid.pipeline.PIPELINE", replace(PIPELINE, quick_pairs=0)),
}
LIMITED: dict[str, Method] = {
    "without `price`": _NO_PRICE,
    "without `recombine`": _NO_RECOMBINE,
    "without hints": _NO_HINTS,
    "without crossover": _NO_CROSSOVER,
    "without mutation": partial(_with_function, "ga.limited.breeder.LimitedBreeder.mutate", _unchanged),
}
GA_UNDER_LIMITS: dict[str, Method] = {"without CP-SAT": _GA_ALONE, "one long annealing": _one_long_founder}
PROOFS: dict[str, Method] = {
    "without `price`": _NO_PRICE,
    "without the GA's cost cutting CP3 down": _uncut,
    "without the GA": _under_limits(_CP3_FOR_THE_GA),
}
WITH_TOURS: dict[str, Method] = {
    "without CP-SAT": _without_refining,
    "one long annealing": _one_long_annealing,
    "without crossover": _NO_CROSSOVER,
}
