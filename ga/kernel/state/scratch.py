"""Working space. None of it means anything once a move is over."""

import ctypes

from ga.kernel.state.fields import Count, Floats1, Floats2, Group, Int, Ints1, Ints2, Records1, Records2, record

KEEP_LANES = -1  # as a template


@record
class Place(ctypes.Structure):
    """Where a stop is or could be."""

    tour: Int  # or `OFF_TOUR`
    before: Int  # the buyer that it follows, or any depot if it is the first
    # If that tour has no other stop
    vehicle: Int
    earlier: Int  # the vehicle's tour before it, or `NONE`


@record
class Entry(ctypes.Structure):
    """One change to a visit. Without lines, only its stop was lifted or set down."""

    buyer: Int  # or `NONE`, if a whole tour was handed over
    day: Int
    lines: Int
    load: float
    place: Place  # where its stop was


class Journal(Group):
    """The present move's changes, for undoing it."""

    entries: Records1[Entry]
    count: Count


@record
class TakenBuyer(ctypes.Structure):
    """A buyer that a move has taken out, and the schedule that it has chosen for it."""

    buyer: Int
    template: Int  # or `KEEP_LANES`
    shift: Int  # with `KEEP_LANES`: how many periods later
    item_cost: float


class Taken(Group):
    buyers: Records1[TakenBuyer]
    old_load: Floats2  # by period
    old_lines: Ints2
    slot_rhythm: Ints2  # by slot of the chosen template


class Trial(Group):
    """One buyer's schedule while it is being chosen. All but `slot_rhythm` are by period."""

    visit_price: Floats1  # whatever the load
    load: Floats1
    lines: Ints1
    price: Floats1  # with that load
    slot_rhythm: Ints1


@record
class Offer(ctypes.Structure):
    place: Place
    price: float  # apart from the load
    load: float  # of its tour
    capacity: float


@record
class DaySurvey(ctypes.Structure):
    stamp: int
    count: int  # of offers
    lightest: float  # the loads for which they are wanted
    heaviest: float
    bar: float  # the best price so far with the heaviest load. A dearer place cannot be the best for any


@record
class NearStop(ctypes.Structure):
    """The stop of a buyer near the one that a survey is for."""

    buyer: Int
    is_ahead_better: Int  # whether the place just before it has the lower least price, or the one just after
    least_price: float  # of the better place
    other_price: float  # of the other, where the fleet is timed
    detour: float  # to the better, where it is not


class Surveys(Group):
    """The best places for one buyer, by period. A day's survey is valid while it has the present `stamp`."""

    stamp: Count
    found_none: Count  # whether a survey has offered no place, which is a fault of the kernel
    days: Records1[DaySurvey]
    offers: Records2[Offer]
    near: Records1[NearStop]


@record
class Removed(ctypes.Structure):
    buyer: Int
    day: Int
    is_free: Int  # whether it may go back on any day. It then has the same index in `Taken`
    key: float  # for sorting


class Ruin(Group):
    """The stops that a string move has taken out."""

    stops: Records1[Removed]
    count: Count
    order: Ints1
    tours: Ints1  # those that have lost a string


class Scratch(Group):
    tasks: Ints1  # the buyers or days that a call is about
    pairs: Ints1  # those that `regroup` moves
    delivery_loads: Floats1  # and their loads, by delivery of the cycle
    popularity: Floats1  # by cost class, while templates are made
    marks: Ints1  # by buyer, while a day's first tours are made
