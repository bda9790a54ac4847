"""All that the kernel reads and writes. Compiled code reaches it through one pointer, to `State.layout`."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, get_type_hints

import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
FUNCTIONS: list[Callable[..., Any]] = []
WIDTH = 5  # words of the layout for each field: its value or address, and its shape

Int1 = Annotated[NDArray[Any], "int32", 1]
Int2 = Annotated[NDArray[Any], "int32", 2]
Int3 = Annotated[NDArray[Any], "int32", 3]
Long1 = Annotated[NDArray[Any], "int64", 1]
Byte1 = Annotated[NDArray[Any], "uint8", 1]
Byte2 = Annotated[NDArray[Any], "uint8", 2]
Real1 = Annotated[NDArray[Any], "float64", 1]
Real2 = Annotated[NDArray[Any], "float64", 2]
Short2 = Annotated[NDArray[Any], "float32", 2]
Short3 = Annotated[NDArray[Any], "float32", 3]
Short4 = Annotated[NDArray[Any], "float32", 4]

COST, BEST, SAVED_COST = range(3)  # in `money`
BROKEN, VISITS, JOURNAL, WORK, MOVES, CHANCE, SURVEY = range(7)  # in `counts`
HEAVY, LONG, HEAVY_SUM, LONG_SUM, SAMPLES = range(7, 12)  # there too: tours over a limit, now and summed over moves
PER_VISIT, ROOT_OF_DAY, ROOT_OF_ALL = range(3)  # `routing`
NEVER = 1e300  # the price of what may not be


def kernel(function: F) -> F:
    """Mark a function for the compiler, and leave it as it is."""
    FUNCTIONS.append(function)
    return function


class State:
    """Arrays are changed in place. Numbers are constant during a call."""

    # The problem
    horizon: int
    buyers: int
    sync: int
    routing: int
    major_cost: float
    day_room: float
    most_visits: int
    # By rhythm
    rank: Int1
    first: Int1
    extra: Int1  # deliveries beyond the fewest of its rank
    day_starts: Int1  # its deliveries are `days[day_starts[r] : day_starts[r + 1]]`
    days: Int1
    legs: Int1  # beside `days`
    # By rank
    offset: Int1
    size: Int1
    cycle: Int1
    kind: Int1
    gap: Int2  # by leg
    gap_column: Int2  # by leg, into `pair_load`
    nests: Byte2
    week: int  # the cycle of the patterns
    first_plain: int  # the first rhythm that is no pattern
    divide: int
    # By pair
    buyer_of: Int1
    pair_cost: Short2  # by rank; infinite where it is not usable
    extra_cost: Real1
    pair_load: Short2
    # By buyer
    starts: Int1
    visit_cost: Real1
    visit_room: Real1
    agreed: Byte1
    hours: Int1  # its row of the next two
    open_rhythm: Byte2
    open_day: Byte2
    change_cost: Real1
    saved: Byte2  # by period: the saved plan's visits
    saved_base: Int1  # the rhythm that has just those days, or -1
    # Templates: ways to share a buyer's items among a base rank, in slot 0, and rarer ranks
    bases: Int2  # (buyers, bases), ending in -1
    variants: int  # templates for each base
    load_rate: Short2  # by buyer and base: the load of one period's demand
    template_cost: Real2  # (buyers, templates)
    slot_rank: Int3  # (buyers, templates, slots), ending in -1
    slot_lines: Int3
    slot_extra_cost: Short3
    slot_load: Short4  # by leg too
    slot_of: Byte2  # (templates, pairs)

    # Roads. The depot is place `buyers`
    tours: int
    has_matrix: int
    matrix: Short2
    one_way: int  # whether a way may be longer than the way back
    points: Real2
    on_globe: int
    road_scale: float  # the length of a unit between `points`
    neighbours: Int2
    home: Real1  # by place, the way to the depot
    stop_minutes: Real1
    pace: float  # minutes for a unit of length
    distance_cost: float
    tour_cost: float
    tour_room: float
    shift_room: float

    # The plan
    rhythm: Int1  # by pair
    own_cost: Real1  # by buyer: holding and minor cost
    base: Int1  # by buyer: its most frequent rhythm
    on_base: Int1
    lane: Int2  # by buyer and kind: the rhythm that eq. 7 holds it to
    lane_lines: Int2
    cargo: Real2  # (buyers, periods)
    lines: Int2
    day_load: Real1
    day_visits: Int1
    heavy_visits: Int1  # by buyer: those over its limit
    money: Real1
    counts: Long1
    best_rhythm: Int1
    # Its tours: by period and buyer, or by period and vehicle
    after: Int2  # the next place
    before: Int2
    leg: Real2  # the length from the place before
    tour_of: Int2  # -1 off a tour
    tour_first: Int2
    tour_size: Int2
    tour_load: Real2
    tour_minutes: Real2
    vehicles: Int1  # by period: one more than the last that has had a stop
    open_tours: Int1
    best_after: Int2  # -1 off a tour

    # What guides the search beside the cost
    load_penalty: Real1  # by period, for each unit over the limit
    visit_penalty: Real1
    visit_load_penalty: Real1  # by buyer
    opening: Real1  # by period: what its first visit pays in place of the major cost
    toll: Real1  # by period, on every visit
    tour_penalty: Real1  # on load and on minutes
    fleet: Int1  # by period: beyond so many tours none is begun
    fixed_days: int  # only route
    string_share: float
    mean_removed: float
    longest_string: int
    free_strings: float
    walk_up_to: int
    tolerance: float
    lump: float
    temperature: float
    cooling: float
    progress: float  # at the first step of this call, from 0 to 1
    stride: float  # progress a step
    step_work: int
    raising: float
    easing: float
    guided_until: float
    eased_until: float
    regroup_share: float
    blink: float
    most_taken: int

    # Scratch
    order: Int1  # the buyers to place
    journal: Int2  # buyer, period, lines, vehicle and place before, of each change since the last move
    journal_load: Real1
    taken: Int1  # the buyers that a move has taken out
    old_cargo: Real2  # (taken, periods)
    old_lines: Int2
    choice: Int2  # (taken, 2 + slots): the template or -1, the shift, and each slot's rhythm
    choice_cost: Real1
    day_price: Real1
    trial_cargo: Real1
    trial_lines: Int1
    trial_price: Real1
    trial_rhythm: Int1
    group: Int1
    leg_loads: Real1
    weight: Real1
    surveyed: Long1  # by period: the `SURVEY` that the next three belong to
    place_count: Int1
    places: Int3  # (periods, places, 2): a vehicle, and the place to follow
    place_price: Real2
    removed: Int2  # the stops that a string move has taken out: buyer, period, lines, and index in `taken` or -1
    removed_load: Real1
    removed_key: Real1
    removed_order: Int1
    marks: Int1

    layout: NDArray[Any]

    def __init__(self, **fields: Any) -> None:
        object.__setattr__(self, "layout", np.zeros((len(FIELDS), WIDTH), np.int64))
        for name, value in fields.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        index, kind, dimensions = FIELDS[name]
        if dimensions:
            value = np.ascontiguousarray(value, kind)
            self.layout[index, : 1 + dimensions] = value.ctypes.data, *value.shape
        else:
            value = self.layout[index].view(kind)[0] = float(value) if kind == "float64" else int(value)
        object.__setattr__(self, name, value)


def _fields() -> dict[str, tuple[Any, ...]]:
    """Each field's place in the layout, its type, and its dimensions."""
    hints = get_type_hints(State, include_extras=True)
    del hints["layout"]
    plain = {int: ("int64", 0), float: ("float64", 0)}
    return {
        name: (at, *(getattr(hint, "__metadata__", None) or plain[hint]))
        for at, (name, hint) in enumerate(hints.items())
    }


FIELDS = _fields()
