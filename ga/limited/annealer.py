"""The local search under limits: it hands a plan to the kernel, and calls it in slices that a clock can end."""

import threading
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from ga.kernel import anneal, cache
from ga.kernel.state import BEST, CHANCE, FIELDS, MOVES, NEVER, State
from ga.limited.regular_days import RegularDays
from ga.limited.tables import kernel_tables
from ga.params import ANNEALING, AnnealingParams
from mmrsp.bounds.day_sets import cheapest_rhythms
from mmrsp.bounds.priced import least_loads
from mmrsp.calendar.mend import on_open_days
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Floats, Ints, chunks
from mmrsp.support.deadline import Deadline


@dataclass(frozen=True)
class Guidance:
    """By period: what steers the first part of a run towards a set of days."""

    opening: Floats  # what a day's first visit pays in place of the major cost
    toll: Floats  # on every visit


class Shared:
    """What all the annealers of a run have in common."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        deadline: Deadline,
        record: dict[str, Any],
        params: AnnealingParams = ANNEALING,
    ) -> None:
        """`record` is where the moves are counted."""
        self.problem, self.params, self.regular_days = problem, params, RegularDays(problem)
        self.toll = float(self.regular_days.toll[0])
        self.typical = (
            float(np.median(self.regular_days.typical)) + problem.settings.major_cost / len(problem.buyers) + 1e-9
        )
        self.heavy_first = np.argsort(-least_loads(problem), kind="stable")
        anywhere = np.ones((len(problem.buyers), len(problem.rhythms.cycles)), bool)
        self.any_plan = on_open_days(problem, cheapest_rhythms(problem, anywhere))
        tables = State(**kernel_tables(problem, self.toll, params))
        self.tables = {name: value for name, value in vars(tables).items() if name in FIELDS}
        self.record, self._lock = record, threading.Lock()
        Annealer(self, np.random.default_rng(seed)).for_buyers(anneal.TEMPLATES, self.heavy_first, deadline)

    def count(self, moves: int, seconds: float) -> None:
        with self._lock:
            for name, amount in (("moves", moves), ("annealing_seconds", seconds)):
                self.record[name] = self.record.get(name, 0) + amount


class Annealer:
    def __init__(self, shared: Shared, rng: np.random.Generator) -> None:
        self.shared, self.rng, self._compiled = shared, rng, cache.load()
        problem, params = shared.problem, shared.params
        self.state = s = State(**shared.tables)
        for name in ("cooling", "raising", "easing", "guided_until", "eased_until", "lump", "regroup_share", "blink"):
            setattr(s, name, getattr(params, name))
        pairs, slots, taken, kinds = problem.pair_count, s.slot_rank.shape[2], params.most_taken, s.kind[-1] + 1
        self._plan_shapes = {
            "own_cost base on_base heavy_visits": s.buyers,
            "lane lane_lines": (s.buyers, kinds),
            "cargo lines": (s.buyers, s.horizon),
            "day_load day_visits": s.horizon,
            "money counts": 8,
        }
        scratch_shapes = {
            "rhythm best_rhythm": pairs,
            "journal": (2 * taken * s.horizon, 3),
            "journal_load": 2 * taken * s.horizon,
            "taken choice_cost": taken,
            "old_cargo old_lines": (taken, s.horizon),
            "choice": (taken, 2 + slots),
            "day_price trial_cargo trial_lines trial_price": s.horizon,
            "trial_rhythm": slots,
            "group": np.diff(problem.starts).max(),
            "leg_loads": s.gap.shape[1],
            "weight": len(s.cycle),
        }
        for names, shape in (self._plan_shapes | scratch_shapes).items():
            for name in names.split():
                setattr(s, name, np.zeros(shape, FIELDS[name][1]))
        self._clear()

    @property
    def speed(self) -> float:
        """Work a second, roughly."""
        return 1e9 / (1 if self._compiled else self.shared.params.slowdown)

    def _clear(self) -> None:
        for name in " ".join(self._plan_shapes).split():
            getattr(self.state, name).fill(0)
        self.state.money[BEST], self.state.counts[CHANCE] = NEVER, self.rng.integers(1, 2**32)

    def _perform(self, task: int, start: int, stop: int) -> None:
        if self._compiled is None:
            anneal.perform(self.state, task, start, stop)
        elif not self._compiled(self.state.layout.ctypes.data, task, start, stop):
            raise RuntimeError("the kernel failed")

    def for_buyers(self, task: int, buyers: Ints, deadline: Deadline | None = None) -> None:
        self.state.order = buyers
        each = 3000 * self.shared.problem.pair_count / self.state.buyers * 1e9 / self.speed
        for part in chunks(len(buyers), int(self.shared.params.call_work / each)):
            if deadline is None or not deadline.passed:
                self._perform(task, part.start, part.stop)

    def improve(
        self, numbers: Ints, anew: Bools, guidance: Guidance, temperature: float, work: float, deadline: Deadline
    ) -> Ints:
        """The best plan met that keeps the limits, or else the last one. The buyers `anew` start without a schedule."""
        s, shared = self.state, self.shared
        self._compiled = self._compiled or cache.load()
        self._clear()
        s.rhythm[:] = np.where(anew[shared.problem.buyer_of], shared.any_plan, numbers) if anew.any() else numbers
        s.opening, s.toll, s.temperature = guidance.opening.copy(), guidance.toll.copy(), temperature
        self._set_penalties()
        self.for_buyers(anneal.ENTER, np.flatnonzero(~anew))
        self.for_buyers(anneal.PLACE, shared.heavy_first[anew[shared.heavy_first]])
        self._cool(work, deadline)
        return np.array(s.best_rhythm if s.money[BEST] < NEVER else s.rhythm)

    def _set_penalties(self) -> None:
        s, shared = self.state, self.shared
        visit = 10 * shared.typical / s.horizon + s.major_cost / s.buyers  # about what one visit is worth
        s.load_penalty = np.full(s.horizon, 3 * visit / s.day_room * min(s.most_visits, 3))
        s.visit_penalty = np.full(s.horizon, 0.3 * visit + shared.toll)
        s.visit_load_penalty = 3 * visit / s.visit_room

    def _cool(self, work: float, deadline: Deadline) -> None:
        """Cooling follows the work, so that a seed fixes the result, unless the deadline would cut it short."""
        s, params = self.state, self.shared.params
        call = params.call_work * self.speed / 1e9
        s.step_work, began = int(min(max(work / params.steps, 1), call)), time.perf_counter()
        s.progress, s.stride, done = 0, s.step_work / max(work, 1), 0
        while s.progress < 1 and not (deadline.passed and done):
            steps = max(1, min(int(call / s.step_work), int(np.ceil((1 - s.progress) / s.stride))))
            self._perform(anneal.ANNEAL, 0, steps)
            s.progress, done = s.progress + steps * s.stride + 1e-9, done + steps
            affordable = deadline.left * done / (time.perf_counter() - began)
            s.stride = max(s.stride, (1 - s.progress) / max(1.0, 0.9 * affordable))
        self.shared.count(int(s.counts[MOVES]), time.perf_counter() - began)
