"""A plan: a rhythm for every pair, and any tours."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mmrsp.errors import InputError
from mmrsp.released import with_released_names
from mmrsp.schedule.rhythms import LAST_OTHER_PERIOD, Rhythm, Rhythms, periods_in
from mmrsp.support.arrays import Array, Bools, Ints, frozen
from mmrsp.tours import Tour, with_vehicles


class Numbered(NamedTuple):
    """A plan as the searches hold it, in an eighth of the memory that its columns take."""

    rhythms: Rhythms
    numbers: Ints  # by pair, of the rhythms' `number_type`


def _looked_up(column: str) -> Any:
    """Declare a column that a plan made `on_rhythms` takes from this one of theirs, when it is first asked for."""

    def look_up(plan: "Plan") -> Ints:
        assert plan._numbered is not None
        rhythms, numbers = plan._numbered
        by_rhythm = getattr(rhythms, column).astype(np.int64)
        return np.broadcast_to(by_rhythm[numbers] if by_rhythm.any() else np.int64(0), numbers.shape)

    return cached_property(look_up)


@with_released_names
@dataclass(frozen=True, eq=False, init=False)
class Plan:
    """When each pair is delivered, in the order of the problem's pairs. Plans are read-only, and compare by value.

    A pair's deliveries fall on `first_period`, `first_period + cycle` and so on: the paper's F, F + k, F + 2k. A weekly
    pattern has more periods in its cycle: Monday and Thursday are cycle 5, first period 0 and other periods [3].

    Args:
        cycle: Each pair's cycle: the paper's k.
        first_period: Each pair's first period, or one for all: the paper's F.
        other_periods: A list for each pair, of its further periods in the cycle. It is empty for a plain cycle.
        tours: The tours, each as a `Tour` or as `(period, stops)`. None means that the plan has not been routed.
        others: The other periods as they are stored, with a bit for each. `other_periods` takes precedence.

    Raises:
        InputError: The arguments differ in length, or do not hold whole numbers. `check_plan` tests all other rules.
    """

    cycle: Ints = _looked_up("cycle")
    first_period: Ints = _looked_up("first")
    others: Ints = _looked_up("others")
    tours: tuple[Tour, ...] | None = None  # sorted by period
    _numbered: ClassVar[Numbered | None] = None  # a plan made `on_rhythms` has its own, which is no field

    def __init__(
        self,
        cycle: ArrayLike,
        first_period: ArrayLike = 0,
        other_periods: Sequence[Sequence[int]] | None = None,
        tours: Iterable[tuple[int, Sequence[int]]] | None = None,
        *,
        others: ArrayLike = 0,
    ) -> None:
        if np.ma.is_masked(cycle) or np.ma.is_masked(first_period):
            raise InputError("A plan has masked cells. Give every pair a cycle and a first period.")
        if other_periods is not None:
            others = np.array([period_bits(periods) for periods in other_periods], int)
        columns = {"cycle": np.asarray(cycle), "first_period": np.asarray(first_period), "others": np.asarray(others)}
        shape = columns["cycle"].shape
        if len(shape) != 1 or any(values.shape not in ((), shape) for values in columns.values()):
            raise InputError("A plan needs one cycle and one first period for each pair, and any other periods too.")
        for name, values in columns.items():
            if not _holds_whole_numbers(values):
                raise InputError(f"A plan's {name} must hold whole numbers.")
            # Broadcasting makes the copy read-only, and one value for all then takes no memory.
            object.__setattr__(self, name, np.broadcast_to(values.astype(np.int64), shape))
        object.__setattr__(self, "tours", None if tours is None else with_vehicles(tours))

    @classmethod
    def of(cls, cycle: ArrayLike, first_period: ArrayLike, others: Ints) -> "Plan":
        """Return the plan with these three columns, as another plan or a `Rhythms` stores them."""
        return cls(cycle, first_period, others=others)

    @classmethod
    def on_rhythms(cls, rhythms: Rhythms, numbers: Ints) -> "Plan":
        """Return the plan that gives each pair the rhythm with its number."""
        if np.ndim(numbers) != 1:
            raise InputError("A plan needs one rhythm for each pair.")
        every_number = np.arange(len(rhythms), dtype=rhythms.number_type)
        plan = cls.__new__(cls)
        # Indexing makes a narrow copy, and refuses a number that no rhythm has.
        object.__setattr__(plan, "_numbered", Numbered(rhythms, frozen(every_number[numbers])))
        return plan

    def with_tours(self, tours: Iterable[tuple[int, Sequence[int]]] | None) -> "Plan":
        """Return the same rhythms with other tours, or with none."""
        plan = copy(self)
        object.__setattr__(plan, "tours", None if tours is None else with_vehicles(tours))
        return plan

    def numbers(self, rhythms: Rhythms) -> Ints:
        """Return the number of each pair's rhythm, which is below zero if it is not among these."""
        return self.narrow_numbers(rhythms).astype(np.intp, copy=False)

    def narrow_numbers(self, rhythms: Rhythms) -> Ints:
        """Return the `numbers` without a copy, if the plan holds them. They are then read-only, and may overflow."""
        if self.is_on(rhythms):
            assert self._numbered is not None
            return self._numbered.numbers
        return rhythms.number(self.cycle, self.first_period, self.others)

    def is_on(self, rhythms: Rhythms) -> bool:
        """Tell whether the plan was made on these very rhythms."""
        return self._numbered is not None and self._numbered.rhythms is rhythms

    @property
    def has_patterns(self) -> bool:
        return bool(self.others.any())

    @property
    def other_periods(self) -> list[list[int]]:
        """Each pair's periods in its cycle, after the first."""
        return list(map(periods_in, self.others.tolist()))

    def rhythm_of(self, pair: int) -> Rhythm:
        """Return one pair's rhythm as its cycle and its periods."""
        return int(self.cycle[pair]), [int(self.first_period[pair]), *periods_in(int(self.others[pair]))]

    def distinct(self) -> tuple[list[Rhythm], Ints]:
        """Return the rhythms in use, each as its cycle and its periods, and each pair's index among them."""
        if self._numbered is None:
            return self._distinct_by_columns()
        rhythms, numbers = self._numbered
        is_used = np.zeros(len(rhythms), bool)
        is_used[numbers] = True
        distinct, index_of_used = Plan.on_rhythms(rhythms, np.flatnonzero(is_used))._distinct_by_columns()
        index_of_rhythm = np.zeros(len(rhythms), int)
        index_of_rhythm[is_used] = index_of_used
        return distinct, index_of_rhythm[numbers]

    def _distinct_by_columns(self) -> tuple[list[Rhythm], Ints]:
        masks: Ints = np.zeros(1, int)
        mask_index: Ints | int = 0
        if self.has_patterns:
            masks, mask_index = np.unique(self.others, return_inverse=True)
        # The three columns become the digits of one key, since sorting numbers is much quicker than sorting rows.
        radix = int(self.cycle.max()) + 1
        keys, index = np.unique((mask_index * radix + self.cycle) * radix + self.first_period, return_inverse=True)
        rhythms = []
        for key in keys.tolist():
            rest, first_period = divmod(key, radix)
            which_mask, cycle = divmod(rest, radix)
            rhythms.append((cycle, [first_period, *periods_in(int(masks[which_mask]))]))
        return rhythms, index

    def later_by(self, periods: int) -> "Plan":
        """Return the same deliveries, counted from a day 0 so many periods later. Malformed pairs stay as they are."""
        is_sound = self._starts_within_cycle()
        first = np.where(is_sound, (self.first_period - periods) % self.cycle.clip(1), self.first_period)
        others = self.others.copy()
        for pair in np.flatnonzero(is_sound & (others > 0) & ~self._has_others_beyond_cycle()).tolist():
            cycle, days = self.rhythm_of(pair)
            shifted = sorted((day - periods) % cycle for day in days)
            first[pair] = shifted[0]
            others[pair] = period_bits(shifted[1:])
        return Plan.of(self.cycle, first, others)

    def malformed(self, horizon: int) -> Ints:
        """Return the pairs that break 0 <= first period < other periods < cycle <= horizon, and so have no days."""
        if self._numbered is not None and self._numbered.rhythms.cycles.max() <= horizon:
            return np.zeros(0, int)
        wrong = ~self._starts_within_cycle() | (self.cycle > horizon)
        if self.has_patterns:
            up_to_first_period = (2 << self.first_period.clip(0, LAST_OTHER_PERIOD)) - 1
            wrong |= self._has_others_beyond_cycle() | ((self.others & up_to_first_period) > 0)
        return np.flatnonzero(wrong)

    def _starts_within_cycle(self) -> Bools:
        return np.asarray((self.first_period >= 0) & (self.first_period < self.cycle))

    def _has_others_beyond_cycle(self) -> Bools:
        return np.asarray((self.others >> self.cycle.clip(0, LAST_OTHER_PERIOD + 1)) > 0)

    def deliveries(self, horizon: int) -> Ints:
        """Count each pair's deliveries. For a plain cycle this is the paper's C, `(L - 1 - F) // k + 1`."""
        counts: Ints = (horizon - 1 - self.first_period) // self.cycle + 1
        for period in periods_in(int(np.bitwise_or.reduce(self.others))):
            has_period = (self.others >> period) & 1
            counts += np.where(has_period, (horizon - 1 - period) // self.cycle + 1, 0)
        return counts

    def __len__(self) -> int:
        return len(self.cycle if self._numbered is None else self._numbered.numbers)

    def _key(self) -> tuple[object, ...]:
        """Return all that equal plans share. Tours compare without their vehicles, so those are added."""
        vehicles = tuple((tour.vehicle, tour.number) for tour in self.tours or ())
        return self.cycle.tobytes(), self.first_period.tobytes(), self.others.tobytes(), self.tours, vehicles

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())


def _holds_whole_numbers(values: Array) -> bool:
    if values.dtype.kind == "f":
        return bool((values == values.round()).all())
    return values.dtype.kind in "iu"


def period_bits(periods: Sequence[int]) -> int:
    """Return a number with a bit for each of a pattern's other periods."""
    with suppress(TypeError, ValueError, OverflowError):
        if all(period == int(period) and 0 <= period <= LAST_OTHER_PERIOD for period in periods):
            return sum(1 << int(period) for period in set(periods))
    raise InputError(f"other_periods must be a list of periods within the week, such as [3], not {periods!r}.")
