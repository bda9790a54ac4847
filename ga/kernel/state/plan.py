"""The plan that is being annealed. Only `visits`, `tours`, `shifts`, `clock`, `lanes` and `accounts` change it."""

import ctypes

from ga.kernel.state.fields import (
    Amount,
    Count,
    Floats1,
    Floats2,
    Group,
    Int,
    Ints1,
    Ints2,
    Records1,
    Records2,
    Single,
    record,
)

OFF_TOUR = -1
NONE = -1  # as a tour, a vehicle or a rhythm
TOUR_RULES = TOO_HEAVY, TOO_LONG, TOO_LATE, WRONG_VEHICLE = range(4)  # the ways in which tours may break their limits


class Lanes(Group):
    rhythm: Ints1  # by pair
    # By buyer
    item_cost: Floats1  # of all of its pairs
    base: Ints1  # its most frequent rhythm
    base_lines: Ints1  # its pairs on that rhythm
    # By buyer and frequency
    synced: Ints2  # the rhythm that sync holds it to
    lines: Ints2


class Visits(Group):
    total: Count
    # By buyer and period
    load: Floats2
    lines: Ints2  # zero where there is no visit
    # By period
    day_load: Floats1
    day_visits: Ints1
    too_heavy: Ints1  # by buyer: its visits that are over their limit


@record
class Stop(ctypes.Structure):
    tour: Int  # or `OFF_TOUR`
    before: Int  # places: a buyer or a depot
    after: Int
    leg_in: Single
    leg_out: Single


@record
class Tour(ctypes.Structure):
    first: Int  # buyers
    last: Int
    size: Int
    position: Int  # in `Tours.order`
    vehicle: Int
    kind: Int  # the vehicle's
    earlier: Int  # the tours beside it in its shift, or `NONE`
    later: Int
    load: float
    length: float
    minutes: float  # of driving and unloading. These count only where the fleet is not timed


@record
class Shift(ctypes.Structure):
    first: Int  # tours, or `NONE`
    last: Int
    tours: Int
    position: Int  # in `Tours.vehicle_order`
    # These count only where the fleet is timed.
    is_stale: Int
    minutes: float
    lateness: float
    waiting: float  # those of its minutes in which it neither drives nor unloads


class Tours(Group):
    """Each tour is a linked list of stops, and each shift one of tours."""

    routed: int  # whether visits have stops at all
    stops: Records2[Stop]  # by period and buyer
    tours: Records2[Tour]  # by period
    order: Ints2  # by period: the tours that have stops, and then the others
    count: Ints1  # by period: how many have stops
    shifts: Records2[Shift]  # by period and vehicle
    vehicle_order: Ints2  # by period: of each kind, the vehicles that have tours, and then the others
    busy: Ints2  # by period and kind: how many have tours
    broken: Ints1  # by each of `TOUR_RULES`: how many tours, shifts or stops break it


@record
class StoredSpan(ctypes.Structure):
    """A `spans.Span`, as arrays hold it."""

    minutes: float
    lateness: float
    earliest: float
    latest: float


@record
class Window(ctypes.Structure):
    """The time that a leg may take without more lateness."""

    ready: Single  # when the vehicle can leave its start
    due: Single  # when it must have reached its end


@record
class Windows(ctypes.Structure):
    way_in: Window
    way_out: Window


class Clock(Group):
    """Both arrays of spans are by period and buyer. After the buyers, each tour has an entry for its depot."""

    heads: Records2[StoredSpan]  # from the shift's start until the vehicle leaves there
    tails: Records2[StoredSpan]  # from its arrival there until the shift's end
    windows: Records2[Windows]  # by period and buyer
    stale: Ints1  # the shifts that have changed since they were timed, as `period * vehicles + vehicle`
    stale_count: Count


MOVE_KINDS = STRINGS, RESCHEDULE, REGROUP, REASSIGN = range(4)


@record
class Tally(ctypes.Structure):
    """What one kind of move has done."""

    tried: int
    work: int
    step_work: int  # at the present temperature
    gain: float  # what those that lowered the penalised cost have taken off it


class Accounts(Group):
    """The plan's cost, and the search's own."""

    cost: Amount  # the plan's true cost
    broken: Count  # how many limits it breaks
    added: Amount  # what the present move has added to the cost, with penalties and guidance
    cost_before: Amount  # the move
    work: Count  # in units of about a nanosecond
    tallies: Records1[Tally]  # by each of `MOVE_KINDS`


class Best(Group):
    """The cheapest plan met that keeps every limit."""

    cost: Amount
    rhythm: Ints1
    after: Ints2  # by period and buyer: what follows the stop, as `ga/genes.py` spells it


@record
class MetTour(ctypes.Structure):
    key: int  # the sum of its buyers' keys
    length: float
    plan_cost: float  # the least of the plans that it was met in
    size: Int


class Harvest(Group):
    """Tours that the plan has had, in this run or an earlier one."""

    tours: Records1[MetTour]  # without any rows, none are noted
    stops: Ints2  # by row
    buyer_keys: Ints1
    largest_capacity: float
    begins: float  # the progress from which they are noted
    work_between: int  # two looks at the plan
