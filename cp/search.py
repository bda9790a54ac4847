"""A CP-SAT model as a stage of a run, and as a method of its own."""

import threading
from collections.abc import Callable
from typing import Any

from cp.compact import CompactCP3
from cp.counters import CorrectedCP2
from cp.model import Model, OutOfTime
from cp.solver import Outcome, solve_model
from mmrsp.deadline import Deadline
from mmrsp.options import Options
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import Result
from mmrsp.run import ProgressCallback, Run


def solve(
    problem: Problem, *, progress: ProgressCallback | None = None, stop: threading.Event | None = None, **options: Any
) -> Result:
    """Run CP-SAT with no warm start. The arguments are those of `hybrid.solve`."""
    run = Run(problem, Options(**options), progress, stop)
    run_model(run, "cp2", lambda deadline: CorrectedCP2(problem, deadline), deadline=run.deadline.share(0.3))
    run_model(run, "cp3", lambda deadline: CompactCP3(problem, deadline))
    return run.result()


def run_model(
    run: Run,
    name: str,
    build: Callable[[Deadline], Model],
    hint: Plan | None = None,
    *,
    deadline: Deadline | None = None,
    workers: int = 1,
    wins_ties: bool = False,
    **parameters: Any,
) -> Outcome:
    """Build, hint and solve a model of the whole problem. Its plans and bounds go to the run as they come.

    Beside other searches a model `wins_ties`, so that the plan after a proof does not depend on their timing.
    """
    deadline = deadline or run.deadline
    if deadline.passed:
        return Outcome()
    with run.stage(name) as stage:
        began = run.seconds
        try:
            model = build(deadline.share(0.7))
        except OutOfTime:
            stage.details["skipped"] = "the time ran out while the model was being built"
            return Outcome()
        if hint is not None:
            model.hint(hint)
        # Loading and unloading a model cannot be interrupted, and take time in step with building it.
        deadline = deadline.within(deadline.left - 0.25 * (run.seconds - began))
        outcome = solve_model(
            model,
            deadline,
            workers=workers,
            seed=run.options.seed,
            on_plan=lambda plan: run.offer(plan, stage),
            on_bound=lambda bound: run.prove(bound, stage),
            **parameters,
        )
        if outcome.plan is not None:
            run.offer(outcome.plan, stage, wins_ties=wins_ties)
        run.prove(outcome.bound, stage)
        variables, constraints = model.size
        stage.details |= {
            "variables": variables,
            "constraints": constraints,
            "solutions": outcome.solutions,
            "hinted": hint is not None,
            "objective": outcome.objective,
        }
    return outcome
