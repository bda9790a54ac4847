"""The genetic algorithm as a stage of a run, and as a method of its own."""

import threading
from typing import Any

import numpy as np

from ga.archipelago import Archipelago
from ga.evolution import Evolution
from ga.island import Island
from ga.limited.spread import spread_plan
from ga.sets import SetBreeder
from mmrsp.bounds.counting import counting_bound
from mmrsp.errors import InputError
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import Result
from mmrsp.search.first_checks import first_checks
from mmrsp.search.options import Options
from mmrsp.search.run import ProgressCallback, Run

PATIENCE = 40  # generations without a better plan, when the GA works alone
MANY_BUYERS = 200


def solve(
    problem: Problem, *, progress: ProgressCallback | None = None, stop: threading.Event | None = None, **options: Any
) -> Result:
    """Evolve plans until the search stalls or time is up. The arguments are those of `hybrid.solve`."""
    run = Run(problem, Options(**options), progress, stop)
    if (run.options.model, run.options.search) != ("auto", "auto"):
        raise InputError("--model and --search concern CP-SAT, which --method ga does not use. Leave them out.")
    if not first_checks(run):
        return run.result()
    if problem.has_day_limits:
        Archipelago(run, patience=PATIENCE).evolve(first_plans(run))
        return run.result()
    with run.stage("bound") as stage:
        run.prove(counting_bound(problem), stage)
    best = evolve_sets(run, PATIENCE, share=1.0)
    if not run.done and not problem.rhythms.divide:
        Archipelago(run, patience=PATIENCE).evolve(best)
    return run.result()


def evolve_sets(run: Run, patience: int, share: float) -> list[Plan]:
    """Evolve one population until it stalls or has had its share of the time. Returns its best distinct plans."""
    problem, deadline = run.problem, run.deadline.share(share)
    with run.stage("ga") as stage:
        evolution = Evolution(SetBreeder(problem, np.random.default_rng(run.options.seed)), run.options.seed)
        while not evolution.population or (evolution.stalled < patience and not deadline.passed):
            evolution.step(deadline)
            if run.start is not None and len(evolution.logbook) == 1:
                evolution.admit(run.start.numbers(problem.rhythms)[None])
            if evolution.stalled == 0:
                run.offer(Plan.on_rhythms(problem.rhythms, evolution.best.lanes), stage)
        stage.details["generations"] = len(evolution.logbook)
        return [Plan.on_rhythms(problem.rhythms, individual.lanes) for individual in evolution.hall_of_fame]


def run_epoch(run: Run) -> None:
    """One short epoch in this process."""
    with run.stage("ga") as stage:
        island = Island(run.problem, (run.options.seed,), seconds=0)
        island.epoch([], run.deadline.share(0.3))
        run.offer(Plan.on_rhythms(run.problem.rhythms, island.evolution.best.lanes), stage)


def first_plans(run: Run) -> list[Plan]:
    """Founders under limits. With many buyers annealing takes seconds to reach a plan, so one is built."""
    plans = [run.start] if run.start else []
    if len(run.problem.buyers) > MANY_BUYERS and not run.done:
        with run.stage("spread") as stage:
            if (plan := spread_plan(run.problem, run.deadline)) is not None:
                run.offer(plan, stage)
                plans.append(plan)
    return plans
