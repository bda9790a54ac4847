"""Run CP-SAT on a model, within a deadline and open to interruption."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from cp.model import Model
from mmrsp.plan import Plan
from mmrsp.support.deadline import Deadline

CLOSE_ENOUGH = 2e-7  # well inside what `optimal` promises
# CP-SAT 9.15 overflows 32 bits where presolve compares two constraints with large coefficients, and then reports
# false optima and false infeasibility (or-tools issue 5293). This turns those comparisons off.
SAFE = {"presolve_inclusion_work_limit": 0}


@dataclass
class Outcome:
    plan: Plan | None = None  # the model's best
    objective: float | None = None  # the model's own value for that plan
    bound: float = 0.0  # on the model; infinite if it has no solution
    solutions: int = 0
    work: float = 0.0  # in CP-SAT's deterministic seconds
    hinted: bool = False  # the solver was handed a value for every variable
    refusal: str = ""  # why CP-SAT would not take the model


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: Model, outcome: Outcome, on_plan: Callable[[Plan], None] | None) -> None:
        super().__init__()
        self._model, self._outcome, self._on_plan = model, outcome, on_plan

    def on_solution_callback(self) -> None:
        self._outcome.solutions += 1
        if self._on_plan:
            self._on_plan(self._model.plan(np.array(self.response_proto.solution)))


def solve_model(
    model: Model,
    deadline: Deadline,
    *,
    workers: int = 1,
    seed: int = 1,
    on_plan: Callable[[Plan], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    **parameters: Any,
) -> Outcome:
    """`parameters` are CP-SAT's own, and override the model's."""
    outcome = Outcome()
    if deadline.passed:
        return outcome
    solver = cp_model.CpSolver()
    settings = {
        "num_workers": workers,
        "random_seed": seed % 2**31,
        "max_time_in_seconds": deadline.left,
        "catch_sigint_signal": False,  # the caller decides what Ctrl-C means
        "relative_gap_limit": CLOSE_ENOUGH,
        **SAFE,
        **model.parameters,
        **parameters,
    }
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    if on_bound:
        solver.best_bound_callback = lambda bound: on_bound(model.money(bound))

    outcome.hinted = model.cp.proto.has_solution_hint() and len(model.cp.proto.solution_hint.vars) == model.size[0]
    status = _solve_watched(solver, model, _Listener(model, outcome, on_plan), deadline)
    outcome.work = solver.deterministic_time
    if status == cp_model.MODEL_INVALID:
        outcome.refusal = model.cp.validate() or solver.solution_info()
    elif status == cp_model.INFEASIBLE:
        outcome.bound = math.inf
    elif status != cp_model.UNKNOWN:
        outcome.plan = model.plan(np.array(solver.response_proto.solution))
        outcome.objective = model.money(solver.objective_value)
        outcome.bound = model.money(solver.best_objective_bound)
    return outcome


def _solve_watched(solver: cp_model.CpSolver, model: Model, listener: _Listener, deadline: Deadline) -> Any:
    """Solve in a thread, because Python handles signals only while the main thread runs Python code."""
    ended: list[Any] = []
    finished = threading.Event()

    def work() -> None:
        try:
            ended.append(solver.solve(model.cp, listener))
        except BaseException as error:
            ended.append(error)
        finally:
            finished.set()

    threading.Thread(target=work, name="cp-sat").start()
    try:
        while not finished.wait(0.01) and not deadline.passed:
            pass
    finally:
        while not finished.is_set():
            solver.stop_search()  # again and again: a stop that comes before the search has begun is lost
            finished.wait(0.01)
    if isinstance(ended[0], BaseException):
        raise ended[0]
    return ended[0]
