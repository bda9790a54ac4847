"""What steers the search, beside the cost."""

from ga.kernel.state.fields import Bytes1, Count, Floats1, Group, Ints1


class Chance(Group):
    bits: Count


class Penalties(Group):
    """Limits are soft: each unit over one pays its penalty. `penalties.adapt` changes these between moves."""

    day_load: Floats1  # by period
    day_visits: Floats1
    visit_load: Floats1  # by buyer
    on_tours: Floats1  # by each of `TOUR_RULES`
    least_excess: float  # that is charged, as a share of the limit
    raising: float
    easing: float
    eased_until: float  # the progress after which they only rise
    # Tours come and go, so their penalties follow how many were over a limit, summed over the step's moves.
    tolerated_tours: float
    tolerated_until: float
    samples: Count
    broken_samples: Floats1  # by each of `TOUR_RULES`


class Guidance(Group):
    """It steers the first part of a run towards a set of days, and then fades. All arrays are by period."""

    opening: Floats1  # what the day's first visit pays in place of the major cost
    surcharge: Floats1  # on every visit
    until: float  # the progress at which it has faded


class Cooling(Group):
    first_temperature: float
    ratio: float  # the last temperature over the first
    quench_from: float  # the progress at which it has fallen so, and begins to fall steeply
    quench_ratio: float
    progress: float  # at the first step of this call, from 0 to 1
    stride: float  # the progress of one step
    step_work: int


class Moves(Group):
    """How often each move is made, and how large it is. `ga/params.py` says what each number trades."""

    fixed_days: int  # whether only stops may move
    string_share: float
    regroup_share: float
    most_taken: int
    blink: float
    mean_removed: float
    short_string: int
    long_string: int
    long_strings: float
    free_strings: float
    near_days: int
    near_days_share: float
    small_load: float
    walk_up_to: int
    neighbours_tried: int
    reassign_share: float
    new_vehicles: float
    fresh_tours: float
    repaid: float
    neighbours_passed: int
    focus: Ints1  # the buyers that may move
    in_focus: Bytes1  # by buyer
