"""Every rhythm on offer, numbered, with its days and gaps."""

from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from mmrsp.released import with_released_names
from mmrsp.schedule.days import pack_days, unpack_days
from mmrsp.support.arrays import CELLS_AT_ONCE, Bits, Bools, Floats, Ints, chunks, count_within

Rhythm = tuple[int, list[int]]  # a cycle, and the periods in it that have a delivery
Pattern = tuple[int, tuple[int, ...]]  # the same for two or more periods, in a form that can be hashed
LAST_OTHER_PERIOD = 62  # a pattern's other periods are the bits of a signed 64-bit number


def weekly_patterns(week: int) -> tuple[Pattern, ...]:
    """Return every choice of two or more days in a week of so many periods."""
    return tuple((week, days) for count in range(2, week + 1) for days in combinations(range(week), count))


def periods_in(mask: int) -> list[int]:
    """Return the periods whose bits are set, ascending."""
    return [period for period in range(mask.bit_length()) if (mask >> period) & 1]


class Deliveries(NamedTuple):
    """Every delivery of some rhythms over the horizon, rhythm after rhythm."""

    rhythm: Ints  # an index into the rhythms that were asked for
    period: Ints
    place_in_cycle: Ints  # which of its cycle's deliveries it is, from 0


@with_released_names
class Rhythms:
    """A numbered table of rhythms. Searches hold a plan as a number for each pair, so costing it is a few look-ups.

    Rhythms that cost and load alike form a *cost class*: a plain cycle with all of its first periods, or one weekly
    pattern. Item rules and loads depend only on the class. Classes run from the most frequent to the rarest, and the
    rhythms of a class have consecutive numbers. Classes with the same cycle and the same number of deliveries in it
    have the same *frequency*. Under sync, a buyer has at most one rhythm of each frequency.

    Attributes by cost class:
        cycles: Its cycle.
        per_cycle: The number of deliveries in that cycle.
        delivery_offset: For each of those deliveries, the periods since the first. Short rows end in zeros.
        delivery_gap: For each of them, the periods until the next. Short rows end in zeros.
        longest_gap, shortest_gap: The extremes of those gaps.
        frequency: The number of its frequency, from 0 for the most frequent.
        offset, sizes: The number of its first rhythm, and how many rhythms it has.
        aligned: Its rhythm with the fewest deliveries, chosen so that these nest wherever one cycle divides another.
        fewest: That rhythm's number of deliveries.

    Attributes by rhythm:
        cost_class: Its class.
        cycle, first: Its cycle and first period: the paper's k and F.
        others: A bit for each further period of a pattern.
        deliveries: Its deliveries over the horizon: the paper's C.
        span: The mean gap that a unit of demand meets. Average stock is half of that many periods' demand.
        root_span: The mean square root of that gap. Average safety stock is that many times one period's.

    Attributes of the whole table:
        horizon, patterns: As they were given.
        divide: Whether every cycle divides the horizon.
    """

    def __init__(self, horizon: int, cycles: tuple[int, ...], patterns: tuple[Pattern, ...] = ()) -> None:
        self.horizon = horizon
        self.patterns = patterns
        plain = [(cycle, (0,)) for cycle in cycles]
        classes = sorted([*plain, *patterns], key=_most_frequent_first)
        self._tabulate_classes(classes)
        self._tabulate_rhythms(classes)
        self.divide = bool((horizon % self.cycles == 0).all())
        # A cycle that does not divide the horizon has its fewest deliveries when it starts as late as it can.
        common_period = 0 if self.divide else -1
        self.aligned = self.through(np.arange(len(classes)), common_period)
        self.fewest = self.deliveries[self.aligned]

        is_plain = self.per_cycle == 1
        # The offset of a cycle that is not here stays below zero, whatever first period is added to it.
        self._offset_of_cycle = np.full(horizon + 1, -1 - horizon, np.intp)
        self._offset_of_cycle[self.cycles[is_plain]] = self.offset[is_plain]
        self._class_of_pattern = {classes[index]: index for index in np.flatnonzero(~is_plain).tolist()}

    def _tabulate_classes(self, classes: list[Pattern]) -> None:
        self.cycles: Ints = np.array([cycle for cycle, _ in classes])
        self.per_cycle: Ints = np.array([len(periods) for _, periods in classes])
        shape = (len(classes), self.per_cycle.max())
        self.delivery_offset: Ints = np.zeros(shape, int)
        self.delivery_gap: Ints = np.zeros(shape, int)
        for cost_class, (cycle, periods) in enumerate(classes):
            self.delivery_offset[cost_class, : len(periods)] = np.array(periods) - periods[0]
            self.delivery_gap[cost_class, : len(periods)] = np.diff([*periods, periods[0] + cycle])
        self.longest_gap: Ints = self.delivery_gap.max(axis=1)
        self.shortest_gap: Ints = np.where(self.delivery_gap > 0, self.delivery_gap, self.horizon).min(axis=1)
        starts_a_frequency = (np.diff(self.cycles, prepend=0) != 0) | (np.diff(self.per_cycle, prepend=0) != 0)
        self.frequency: Ints = np.cumsum(starts_a_frequency) - 1
        self.sizes: Ints = np.where(self.per_cycle > 1, 1, self.cycles)
        self.offset: Ints = np.cumsum(self.sizes) - self.sizes

    def _tabulate_rhythms(self, classes: list[Pattern]) -> None:
        first_of_class = np.array([periods[0] for _, periods in classes])
        others_of_class = np.array([sum(1 << period for period in periods[1:]) for _, periods in classes])
        span_of_class = (self.delivery_gap**2).sum(axis=1) / self.cycles
        root_span_of_class = (self.delivery_gap**1.5).sum(axis=1) / self.cycles
        self.cost_class: Ints = np.repeat(np.arange(len(classes)), self.sizes)
        self.cycle: Ints = self.cycles[self.cost_class]
        self.first: Ints = first_of_class[self.cost_class] + count_within(self.sizes)
        self.others: Ints = others_of_class[self.cost_class]
        self.span: Floats = span_of_class[self.cost_class]
        self.root_span: Floats = root_span_of_class[self.cost_class]

        periods = self.first[:, None] + self.delivery_offset[self.cost_class]
        repeats = (self.horizon - 1 - periods) // self.cycle[:, None] + 1
        self.deliveries: Ints = repeats.sum(axis=1, where=self.delivery_gap[self.cost_class] > 0)

    def __len__(self) -> int:
        return len(self.cost_class)

    @property
    def every_class(self) -> Ints:
        """The cost classes as a column, which broadcasts against pairs or buyers."""
        return np.arange(len(self.cycles))[:, None]

    @property
    def number_type(self) -> type[np.signedinteger[Any]]:
        """The narrowest type in which to store the rhythms' numbers. Widen them before any arithmetic."""
        return np.int16 if len(self) <= np.iinfo(np.int16).max else np.int32

    @property
    def frequency_count(self) -> int:
        return int(self.frequency[-1]) + 1

    def frequency_of(self, numbers: Ints) -> Ints:
        """Return the frequency of each of these rhythms."""
        return self.frequency[self.cost_class[numbers]]

    def spelled(self, number: int) -> Rhythm:
        """Return one rhythm as its cycle and its periods."""
        return int(self.cycle[number]), [int(self.first[number]), *periods_in(int(self.others[number]))]

    def number(self, cycle: Ints, first: Ints, others: Ints | int = 0) -> Ints:
        """Return each rhythm's number, which is below zero for one that is not here.

        `others` has a bit for each further period of a pattern.
        """
        numbers: Ints = self._offset_of_cycle.take(cycle) + first
        if np.any(others):
            others = np.asarray(others)
            where = np.nonzero(others)
            rows = np.column_stack([cycle[where], first[where], others[where]])
            distinct, index = np.unique(rows, axis=0, return_inverse=True)
            found = np.array([self._pattern_number(*row) for row in distinct.tolist()])
            numbers[where] = found[index.ravel()]
        return numbers

    def _pattern_number(self, cycle: int, first: int, others: int) -> int:
        cost_class = self._class_of_pattern.get((cycle, (first, *periods_in(others))))
        return -1 if cost_class is None else int(self.offset[cost_class])

    def through(self, cost_class: Ints, period: Ints | int) -> Ints:
        """Return the rhythm of each class that delivers in the period. A pattern's class has only the one rhythm."""
        numbers: Ints = self.offset[cost_class] + period % self.sizes[cost_class]
        return numbers

    def shifted(self, numbers: Ints, shift: Ints | int) -> Ints:
        """Return the rhythms that deliver `shift` periods later than these."""
        cost_class = self.cost_class[numbers]
        if self.patterns:
            week = self._shifted_classes.shape[1]
            cost_class = self._shifted_classes[cost_class, shift % week]
        return self.through(cost_class, self.first[numbers] + shift)

    @cached_property
    def _shifted_classes(self) -> Ints:
        """The class that each becomes, by cost class and shift. All patterns must have the same cycle."""
        week, _ = self.patterns[0]
        shifted = np.repeat(self.every_class, week, axis=1)
        for (_, periods), cost_class in self._class_of_pattern.items():
            for shift in range(week):
                later = tuple(sorted((period + shift) % week for period in periods))
                shifted[cost_class, shift] = self._class_of_pattern[week, later]
        return shifted

    @cached_property
    def nests(self) -> Bools:
        """Whether each rhythm of a base class holds all the days of some rhythm of another, by base and other."""
        is_multiple = self.cycles % self.cycles[:, None] == 0
        is_pattern = self.per_cycle > 1
        first_bit = 1 << self.first[self.offset].clip(max=LAST_OTHER_PERIOD)
        periods = self.others[self.offset] | first_bit
        inside_pattern = is_pattern[:, None] & ((periods & ~periods[:, None]) == 0)
        return np.asarray(is_multiple & (~is_pattern | inside_pattern))

    def gaps(self, numbers: Ints) -> Ints:
        """Return, by rhythm and period, how many periods that day's delivery must last, or 0 if it has none."""
        cost_class = self.cost_class[numbers]
        into_cycle = (np.arange(self.horizon) - self.first[numbers, None]) % self.cycle[numbers, None]
        gaps = np.zeros(into_cycle.shape, int)
        for place in range(self.delivery_gap.shape[1]):
            delivers = into_cycle == self.delivery_offset[cost_class, place, None]
            gaps += delivers * self.delivery_gap[cost_class, place, None]
        return gaps

    @cached_property
    def bits(self) -> Bits:
        """Each rhythm's days as bits, by rhythm and word."""
        numbers = np.arange(len(self))
        parts = chunks(len(self), CELLS_AT_ONCE // self.horizon)
        return np.concatenate([pack_days(self.gaps(numbers[part]) > 0) for part in parts])

    @cached_property
    def words(self) -> Bits:
        """The same bits by word and rhythm, since looking up one word at a time is the fastest."""
        return np.ascontiguousarray(self.bits.T)

    def days(self, numbers: Ints) -> Bools:
        """Tell, by rhythm and period, whether there is a delivery."""
        return unpack_days(self.bits[numbers], self.horizon)

    def deliveries_of(self, numbers: Ints) -> Deliveries:
        """List every delivery of these rhythms."""
        counts = self.deliveries[numbers]
        rhythm = np.repeat(np.arange(len(numbers)), counts)
        cost_class = self.cost_class[numbers][rhythm]
        cycles_passed, place = np.divmod(count_within(counts), self.per_cycle[cost_class])
        period = self.first[numbers][rhythm] + cycles_passed * self.cycles[cost_class]
        period += self.delivery_offset[cost_class, place]
        return Deliveries(rhythm, period, place)


def _most_frequent_first(rhythm: Pattern) -> tuple[float, Pattern]:
    cycle, periods = rhythm
    return cycle / len(periods), rhythm


@lru_cache(maxsize=8)
def rhythms_for(horizon: int, cycles: tuple[int, ...], patterns: tuple[Pattern, ...] = ()) -> Rhythms:
    """Return the table of these rhythms. Problems that differ only in other settings share it."""
    return Rhythms(horizon, cycles, patterns)
