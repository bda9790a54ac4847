"""The hybrid: the GA finds good plans, and CP-SAT, hinted with them, bounds, refines and proves."""

import threading
from typing import Any

from cp.compact import CompactCP3
from cp.counters import CorrectedCP2
from cp.search import run_model
from ga.archipelago import Archipelago
from ga.search import evolve_sets
from hybrid.refine import refine
from mmrsp.bounds.counting import viable_cycles
from mmrsp.bounds.split import Split, can_split
from mmrsp.options import Options
from mmrsp.problem import Problem
from mmrsp.result import Result
from mmrsp.run import ProgressCallback, Run

PATIENCE = 3  # generations without a better plan before CP-SAT takes over
QUICK_PROOF = 500  # buyers x cycles up to which CP3 ends within a fraction of a second


def solve(
    problem: Problem, *, progress: ProgressCallback | None = None, stop: threading.Event | None = None, **options: Any
) -> Result:
    """Find the cheapest plan, and prove it if time allows.

    `options` are `time_limit`, `gap`, `jobs` and `seed`, as on the command line. `progress` is called, possibly
    from another thread, whenever the stage, cost or bound changes. Setting `stop` ends the search early.
    """
    run = Run(problem, Options(**options), progress, stop)
    best = evolve_sets(run, PATIENCE, share=0.3)
    small = len(problem.buyers) * len(problem.lanes.cycles) <= QUICK_PROOF
    if not small and can_split(problem):
        with run.stage("split") as stage:
            split = Split(problem)
            run.offer(split.plan(), stage)
            run.prove(split.bound, stage)
    run_model(run, "cp2", lambda by: CorrectedCP2(problem, by, run.cost), run.plan, deadline=run.deadline.share(0.3))

    hint, ceiling = run.plan, run.cost

    def prove() -> None:
        run_model(
            run, "cp3", lambda by: CompactCP3(problem, by, viable_cycles(problem, ceiling)), hint, wins_ties=not small
        )

    if small:
        prove()
    elif not run.done:
        Archipelago(run, refine).evolve([plan.lane_numbers(problem.lanes) for plan in best], beside=prove)
    return run.result()
