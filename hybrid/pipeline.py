"""The hybrid: the GA finds good plans, and CP-SAT, hinted with them, bounds, refines and proves."""

import threading
from functools import partial
from typing import Any

from cp.choice import bound_model, exact_model, is_compact, named_model
from cp.search import run_model, run_named_model
from ga.archipelago import Archipelago
from ga.search import evolve_sets
from hybrid.refine import refine
from mmrsp.bounds.frames import FrameSearch, can_branch
from mmrsp.bounds.split import Split, can_split
from mmrsp.deadline import Deadline
from mmrsp.options import Options
from mmrsp.problem import Problem
from mmrsp.result import Result
from mmrsp.run import ProgressCallback, Run

PATIENCE = 3  # generations without a better plan before CP-SAT takes over
QUICK_PROOF = 500  # buyers x cycles up to which compact CP3 ends within a fraction of a second
PROVABLE = 1500  # variables up to which CP3 over lanes has a fair chance of a proof


def solve(
    problem: Problem, *, progress: ProgressCallback | None = None, stop: threading.Event | None = None, **options: Any
) -> Result:
    """Find the cheapest plan, and prove it if time allows.

    `options` are `time_limit`, `gap`, `jobs`, `seed`, `model` and `search`, as on the command line, and a plan to
    `start_from`. `progress` is called, possibly from another thread, whenever the stage, cost or bound changes.
    Setting `stop` ends the search early, with the best plan so far.
    """
    run = Run(problem, Options(**options), progress, stop)
    named = named_model(problem, run.options)
    best = evolve_sets(run, PATIENCE, share=0.3)
    if named:
        run_named_model(run, named)
        return run.result()

    quick = is_compact(problem) and len(problem.buyers) * len(problem.lanes.cycles) <= QUICK_PROOF
    if not quick and can_split(problem):
        _split(run)
    run_model(run, bound_model(problem, run.cost), run.plan, deadline=run.deadline.share(0.3))
    if can_branch(problem):
        _branch_on_days(run, run.deadline.share(0.6))
    exact = exact_model(problem, run.cost)
    if quick:
        run_model(run, exact, run.plan)
    elif not run.done:
        provable = exact.fits(run.deadline.left) and (is_compact(problem) or exact.variables <= PROVABLE)
        prove = partial(run_model, run, exact, run.plan, wins_ties=True) if provable else None
        Archipelago(run, refine).evolve([plan.lane_numbers(problem.lanes) for plan in best], beside=prove)
    return run.result()


def _split(run: Run) -> None:
    with run.stage("split") as stage:
        split = Split(run.problem)
        run.offer(split.plan(), stage)
        run.prove(split.bound, stage)


def _branch_on_days(run: Run, deadline: Deadline) -> None:
    if deadline.passed:
        return
    with run.stage("branch") as stage:
        search, bound = FrameSearch(run.problem, run.cost, deadline), 0.0
        for bound, plan in search.search():
            if plan is not None:
                run.offer(plan, stage)
                search.ceiling = min(search.ceiling, run.cost)
            if bound > run.bound * (1 + 1e-4):  # smaller steps would only swell the history
                run.prove(bound, stage)
        run.prove(bound, stage)
