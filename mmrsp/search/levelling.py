"""Move rare lanes, at no cost, among the days on which their buyer is visited anyway.

That lowers the peak day's load, or brings forward what a stock count shows to be running out.
"""

import numpy as np

from mmrsp.driving import Driving
from mmrsp.loads import Lanes, Loads, number_plan
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import Levelling
from mmrsp.search.shortfall import has_stock_count, shortfall_by_wait
from mmrsp.support.arrays import Bits, Bools, Ints
from mmrsp.support.deadline import Deadline

MOST_PASSES = 3
MANY_LANES = 2000  # among more than these, one pass leaves the days nearly even
LANES_BETWEEN_CLOCK_CHECKS = 64
LEAST_GAIN = 1e-9  # a peak that falls by a smaller share has only been rounded otherwise


def level(problem: Problem, plan: Plan, deadline: Deadline) -> tuple[Plan, Levelling]:
    """Return the levelled plan, and what levelling did. If the peak cannot be lowered, the plan stays as it is.

    The visits, the numbers of deliveries, the saved plan's rhythms and sync all stay. No day passes the old peak, and
    no visit or tour passes its limit. No lane comes later than its counted stock allows.
    """
    leveller = _Leveller(problem, plan)
    peak_before = leveller.peak_before
    riders = leveller.riders
    passes = 1 if len(riders) > MANY_LANES else MOST_PASSES
    for _ in range(passes):
        if not leveller.place_all(deadline):
            break

    levelled = plan
    peak_after = peak_before
    if leveller.day_load.max() < peak_before * (1 - LEAST_GAIN):
        levelled = leveller.as_plan(plan)
        peak_after = float(leveller.day_load.max())
    return levelled, Levelling(
        peak_before, peak_after, _opening_stock(problem, plan), _opening_stock(problem, levelled)
    )


def riders_brought_forward(problem: Problem, plan: Plan, deadline: Deadline) -> Plan:
    """Start each rider on the visit that leaves it the least shortfall, as far as the limits on load allow."""
    leveller = _Leveller(problem, plan)
    leveller.bring_forward(deadline)
    return leveller.as_plan(plan)


def _opening_stock(problem: Problem, plan: Plan) -> float:
    rhythms, numbers = number_plan(problem, plan)
    return float((problem.demand * rhythms.first[numbers]).sum())


class _Leveller:
    """A plan's lanes and loads while its riders move. A rider is a lane that adds no visit to more frequent ones."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        loads = Loads.of(problem, plan)
        self.problem = problem
        self.rhythms = problem.rhythms
        self.lanes = loads.lanes
        self.numbers = loads.lanes.number.copy()  # by lane
        self.visit_load = loads.visit_load
        self.day_load = loads.day_load
        self.peak_before = float(self.day_load.max())

        riders, self.buyer_days = _riders_and_days(self.lanes, len(problem.buyers))
        if problem.saved:
            as_saved = problem.saved.listed & (plan.numbers(self.rhythms) == problem.saved.plan.numbers(self.rhythms))
            riders = np.setdiff1d(riders, self.lanes.of_pair[as_saved])
        heaviest_first = np.argsort(-self.lanes.load[0, riders], kind="stable")
        self.riders: list[int] = riders[heaviest_first].tolist()

        self.has_capacities = bool(np.isfinite(problem.fleet.least("capacity")))
        if self.has_capacities:
            driving = Driving.of(problem, plan)
            self.tour_of = driving.tour[driving.stop_of()]  # by buyer and period
            self.spare = driving.of_vehicle("capacity") - driving.loads(self.visit_load)  # by tour
        self._known_choices: dict[tuple[bytes, int], Ints] = {}
        # By lane and first period
        self.shortfall = shortfall_by_wait(problem, self.lanes.of_pair) if has_stock_count(problem) else None

    def as_plan(self, original: Plan) -> Plan:
        return Plan.on_rhythms(self.rhythms, self.numbers[self.lanes.of_pair]).with_tours(original.tours)

    def bring_forward(self, deadline: Deadline) -> None:
        """Give each rider that runs short, from the neediest, the first period that leaves it the least shortfall."""
        assert self.shortfall is not None
        riders = np.array(self.riders, int)
        short = self.shortfall[riders, self.rhythms.first[self.numbers[riders]]]
        for lane in riders[np.argsort(-short, kind="stable")[: np.count_nonzero(short)]].tolist():
            if deadline.passed:
                return
            choices = self._lift(lane)
            too_full = self._too_full(lane, choices, self.problem.max_day_load)
            self._put(lane, choices[np.where(too_full, np.inf, self.shortfall[lane, choices[:, 0]]).argmin()])

    def place_all(self, deadline: Deadline) -> bool:
        """Give each rider in turn its quietest days. Tell whether another pass is worth making."""
        any_moved = False
        for index, lane in enumerate(self.riders):
            if index % LANES_BETWEEN_CLOCK_CHECKS == 0 and deadline.passed:
                return False
            any_moved |= self._place(lane)
        return any_moved

    def _place(self, lane: int) -> bool:
        """Move a lane to its quietest days, and tell whether those are other days than it had."""
        choices = self._lift(lane)
        day_loads = self.day_load[choices]
        crowding = day_loads.sum(axis=1) + day_loads.max(axis=1) * choices.shape[1]  # the mean and the peak count alike
        crowding[self._too_full(lane, choices, self.peak_before)] = np.inf
        if self.shortfall is not None:
            shortfall = self.shortfall[lane, choices[:, 0]]
            crowding[shortfall > shortfall[0]] = np.inf
        best = int(crowding.argmin())
        self._put(lane, choices[best])
        return best > 0

    def _lift(self, lane: int) -> Ints:
        """Take a lane's load off its days, and return its `_choices`."""
        buyer = self.lanes.buyer[lane]
        choices = self._choices(buyer, self.numbers[lane])
        self._add(buyer, choices[0], -self.lanes.load[0, lane])  # all deliveries of a plain cycle are alike
        return choices

    def _too_full(self, lane: int, choices: Ints, most_day_load: float) -> Bools:
        """Mark the choices on which a lifted lane would overload a day, a visit or a tour. It may always go back."""
        buyer = self.lanes.buyer[lane]
        load = self.lanes.load[0, lane]
        too_full: Bools = self.day_load[choices].max(axis=1) + load > most_day_load
        visit_limit = self.problem.visit_load_limit[buyer]
        if visit_limit < np.inf:
            too_full |= self.visit_load[buyer][choices].max(axis=1) + load > visit_limit
        if self.has_capacities:
            too_full |= self.spare[self.tour_of[buyer][choices]].min(axis=1) < load
        too_full[0] = False
        return too_full

    def _put(self, lane: int, days: Ints) -> None:
        self._add(self.lanes.buyer[lane], days, self.lanes.load[0, lane])
        self.numbers[lane] = self.rhythms.through(self.rhythms.cost_class[self.numbers[lane]], days[0])

    def _add(self, buyer: int, days: Ints, load: float) -> None:
        self.day_load[days] += load
        self.visit_load[buyer][days] += load
        if self.has_capacities:
            self.spare[self.tour_of[buyer][days]] -= load

    def _choices(self, buyer: int, number: int) -> Ints:
        """Return rows of days: the rhythm's own, and then those of each start that adds no visit and no delivery."""
        key = self.buyer_days[buyer].tobytes(), number
        if key not in self._known_choices:
            rhythms = self.rhythms
            cycle = rhythms.cycle[number]
            start = rhythms.offset[rhythms.cost_class[number]]
            same_cycle = slice(start, start + cycle)
            fits = ~(rhythms.bits[same_cycle] & ~self.buyer_days[buyer]).any(axis=1)
            fits &= rhythms.deliveries[same_cycle] == rhythms.deliveries[number]
            fits[rhythms.first[number]] = False
            first_periods = np.append(rhythms.first[number], np.flatnonzero(fits))
            self._known_choices[key] = first_periods[:, None] + cycle * np.arange(rhythms.deliveries[number])
        return self._known_choices[key]


def _riders_and_days(lanes: Lanes, buyers: int) -> tuple[Ints, Bits]:
    """Return the riders that are on plain cycles, and each buyer's days."""
    bits = lanes.rhythms.bits
    place_in_buyer = np.arange(len(lanes.buyer)) - np.searchsorted(lanes.buyer, lanes.buyer)
    buyer_days = np.zeros((buyers, bits.shape[1]), np.uint64)
    rides = np.zeros(len(lanes.buyer), bool)
    # Take every buyer's most frequent lane at once, then every buyer's second, and so on.
    for place in range(place_in_buyer.max() + 1):
        taken = np.flatnonzero(place_in_buyer == place)
        buyer = lanes.buyer[taken]
        days = bits[lanes.number[taken]]
        rides[taken] = ~(days & ~buyer_days[buyer]).any(axis=1)
        buyer_days[buyer] |= days
    is_plain = lanes.rhythms.others[lanes.number] == 0
    return np.flatnonzero(rides & is_plain), buyer_days
