"""The GA's tuning numbers. Each says what it trades."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class EvolutionParams:
    hall_size: int = 8  # best distinct plans remembered; more gives CP-SAT and other islands more to choose from
    niche_share: float = 1 / 3  # of the population that one number of delivery days may fill; less keeps more variety
    least_parents: int = 4  # beyond these, those of a crowded niche do not breed; more favours the leading niche
    patience: int = 40  # generations without a better plan before the GA alone gives up


@dataclass(frozen=True)
class IslandParams:
    migrants: int = 3  # plans sent after each epoch; more spreads good plans sooner, and makes the islands alike
    lag: int = 3  # epochs that they take to arrive; with fewer, islands wait for each other


@dataclass(frozen=True)
class SetParams:
    """For problems without limits on days."""

    most_individuals: int = 24  # a larger population finds odd sets of cycles, and makes each generation slower
    least_individuals: int = 4
    most_genes: int = 2_000_000  # in a population, beyond which it has fewer individuals
    epoch: int = 25  # generations between migrations, which here take longer than a generation
    crossover_rate: float = 0.5
    swapped: tuple[float, float] = (0.1, 0.5)  # share of the buyers in a crossover
    mutation_rate: float = 0.8  # mutation does most of the work here
    first_period_share: float = 0.25  # of the mutations, where cycles do not divide the horizon
    all_buyers_share: float = 0.3  # of the mutations; only those can close a delivery day
    most_tabulated: int = 2**21  # cost classes x pairs up to which their costs are kept; memory against time


@dataclass(frozen=True)
class BreedingParams:
    """For problems with limits on days."""

    most_individuals: int = 12  # more individuals try more sets of days, and each is annealed for less time
    generations: int = 12  # that the time limit should hold; fewer means longer annealing and less breeding
    least_work: float = 8e5  # a buyer, below which a run of annealing is too short to be worth sharing time with others
    first_work: float = 2e4  # a buyer, in the first generation; it then doubles, so an early plan comes soon
    crossover_rate: float = 0.6
    taken: tuple[float, float] = (0.1, 0.5)  # share of the buyers that a crossover takes from the other parent
    mutation_rate: float = 0.5
    opening_share: float = 0.4  # of the mutations, which open days; the others close some
    other_day: float = 2.0  # the price of a day outside the set that a run is steered to, in major costs
    reheating: tuple[float, float] = (0.2, 1.0)  # an offspring's first temperature, over a founder's
    most_slowdown: int = 20  # of the first generation while the kernel is interpreted; beyond it, it does less work
    new_founders: float = 0.25  # share of each generation that starts afresh; variety against depth
    suggested: float = 0.6  # share of the founders that start on days from the bound, once each has been tried
    hold: float = 100  # times dearer are other days to such a founder; these sets are tight, and tempt it to leave
    suggested_work: float = 2  # over another founder's, the first time; more packs tighter sets, and delays the rest
    saved: float = 0.5  # share of the founders that start from the saved plan; more stays nearer to it
    temperature: float = 0.012  # a founder's first, as a share of a typical buyer's cost; higher forgets more
    longest_span: int = 31  # of the regular sets of days that founders start on
    regular_sets: int = 24  # how many of those are drawn from


@dataclass(frozen=True)
class CallParams:
    """Work is counted, and not timed, so that a seed fixes the result."""

    speed: float = 1e9  # work a second, roughly
    slowdown: int = 400  # of the kernel before it is compiled
    slice_seconds: float = 0.02  # between looks at the clock
    few_pairs: int = 100  # up to which a first run goes ahead without waiting for the compiler
    few_buyers: int = 6  # likewise, with tours


@dataclass(frozen=True)
class TemplateParams:
    bases: int = 8  # for each buyer; choice against time
    bases_among_patterns: int = 24
    variants: int = 6  # templates for each base; choice against memory
    least_variants: int = 2
    slots: int = 8  # most cost classes in a template
    usual_bytes: float = 4e7  # beyond which there are fewer variants
    bytes_a_buyer: int = 200  # in one template
    work_a_pair: int = 3000  # to make them, at most
    pairs_a_task: int = 10_000  # about so many; fewer spreads them more evenly over the cores


@dataclass(frozen=True)
class AnnealingParams:
    steps: int = 120  # temperatures in a run; penalties adapt once a step, so fewer steps make them sluggish
    cooling: float = 0.03  # the last temperature over the first; lower polishes more and explores less
    last_temperature: float = 0.15  # with tours, before the quench; lower leaves the plan frozen for longer
    raising: float = 1.2  # of a broken limit's penalty, each step; higher returns to feasibility sooner
    easing: float = 0.95  # of a kept limit's penalty; lower lets the search cross more infeasible ground
    guided_until: float = 0.6  # share of a run in which it is steered to its set of days
    eased_until: float = 0.8  # after which penalties only rise, so that the run ends within the limits
    least_excess: float = 0.003  # that is charged, as a share of the limit; higher makes limits harder
    regroup_share: float = 0.2  # of the work, for moves of items as against moves of whole buyers
    blink: float = 0.55  # chance of passing over a base; variety against greed
    most_taken: int = 3  # buyers in one move; more can swap in tight days, but is rarely accepted
    repaid: float = 0.0  # share of its saving that a removed stop is taken to cost again; higher gives moves up sooner
    tolerance: float = 0.25  # share of the tours that may be over a limit early in a run; more crosses tight spots
    tolerated_until: float = 0.8  # share of a run; later, the plan is too cold to mend them well


@dataclass(frozen=True)
class RoutingParams:
    """For days that are already chosen."""

    work_a_visit: float = 1e6
    most_seconds: float = 5.0  # for a plan that has no tours
    days_first_share: float = 0.04  # of the time, for that baseline; more makes it a fairer rival
    days_share: float = 0.25  # of the baseline's time, for choosing its days
    days_work_a_buyer: float = 5e4  # at most; more seldom finds better ones
    days_first_fill: float = 0.9  # of the fleet that its days may take; more leaves less room to route them


@dataclass(frozen=True)
class TourParams:
    """With tours. Temperatures are in costs of the edge to a fifth-nearest neighbour."""

    most_individuals: int = 4  # long runs of annealing pay better here than many short ones
    generations: int = 4  # of whole coolings, if the time allows
    least_work: float = 8e6  # a visit, below which a run is too short to be worth sharing time with others
    other_days: float = 1.0  # surcharge on a visit off the chosen days, in costs of a tour; higher holds to them longer
    new_days: float = 0.5  # share of the mutations that steer to another set of days; the others move a sector
    first_temperature: float = 3.0  # higher forgets more
    fixed_cost_share: float = 0.3  # of a tour's fixed cost, as a first temperature; so high, whole tours come and go
    reheating: tuple[float, float] = (0.25, 1.0)  # an offspring's first temperature, over a founder's
    quench_from: float = 0.9  # share of a run that it takes to get there; the rest only polishes
    quench_ratio: float = 0.1  # the very last temperature over that one
    grafted: tuple[float, float] = (0.1, 0.5)  # share of the buyers that a crossover or a mutation moves
    most_work: float = 2e8  # a visit; beyond it, more runs pay better than longer ones
    string_share: float = 0.5  # of the work; the rest moves buyers and items
    most_surveyed: int = 400  # buyers times periods in such a move; each is a search for a place
    free_strings: float = 0.3  # chance that a string's single visits may change their day, which takes longer
    small_visit: float = 0.15  # share of the largest vehicle, up to which a visit fits on most tours
    near_days: int = 7  # neighbours whose days a buyer with one visit looks at; more finds better days, more slowly
    near_days_share: float = 0.9  # of its moves; in the others it looks at all days, and may change its frequency
    mean_removed: float = 10  # stops in a move; more reaches further, and is accepted less often
    most_removed: int = 36
    short_string: int = 6  # the most stops in a string. Short ones come from more tours, which most problems want
    long_string: int = 15  # but only long ones move a whole cluster, or empty a tour
    long_strings: float = 0.6  # share of the moves that may take those
    neighbours: int = 100  # of each buyer; more finds far places, for time and memory
    walk_up_to: int = 25  # visits in a day up to which every place is tried
    neighbours_tried: int = 13  # on a longer day
    timed_neighbours_tried: int = 24  # under hours, where a near stop is often one at the wrong time
    waiting_weight: float = 0.2  # against driving, in how near two buyers with hours are
    lateness_weight: float = 1.0
    reassign_share: float = 0.03  # of the work, for giving whole tours to other vehicles
    new_vehicles: float = 0.6  # chance that a tour changes its vehicle while it lacks a string
    fresh_tours: float = 0.1  # chance that the first stop to go back begins a tour with an idle vehicle
    typical_lateness: float = 500  # minutes, which are at first priced as a few tours
    wrong_vehicle: float = 100  # the first penalty on a stop with a barred vehicle, over that of a whole excess
    neighbours_passed: int = 20  # for so many that are looked at, one fewer is tried: far days are seldom the best
    places: int = 12  # tours considered for a stop
    most_tabulated: int = 700  # buyers up to which a table of distances is quicker than working them out


@dataclass(frozen=True)
class SketchParams:
    """For the plans without tours from which the first long coolings start."""

    share: float = 0.15  # of a cooling's time, at most
    best_sets: int = 2  # first coolings that take the best regular set of days; the others draw one
    work_a_buyer: float = 2e4
    fullest: float = 0.98  # share of the fleet that a day's load may take
    fill_of_fewer_days: float = 0.85  # that the mean day may take once one is closed; beyond it, driving grows by more


@dataclass(frozen=True)
class HarvestParams:
    """For the tours that CP-SAT chooses among."""

    rows: int = 32749  # for each island; a prime, so that keys spread evenly
    most_stops: int = 24  # longer tours from different plans hardly ever fit together
    begins: float = 0.2  # the progress of a run from which its tours are good enough
    work_a_stop: int = 100  # between two looks at the plan; less finds more tours, and takes longer
    least_work: int = 20_000


@dataclass(frozen=True)
class RegionParams:
    """For annealing small regions of the leading plan. Each run draws its own numbers from these ranges."""

    share: float = 0.25  # of the time; most of the gain comes soon, and more would cut the whole coolings short
    generation: float = 0.05  # of the time limit, between two looks at CP-SAT and at the other islands
    buyers: tuple[float, float] = (25, 75)
    temperature: tuple[float, float] = (0.2, 1.2)  # at first
    work_a_buyer: tuple[float, float] = (5e4, 5e5)
    work_a_pair: float = 100  # of the whole problem, at least, or handing the plan to the kernel would take longer
    patience: float = 2e6  # work without a gain, for each buyer there is, beyond which runs grow larger
    sectors: float = 0.35  # share of the regions that reach from the depot outwards; the others are round


REGIONS = RegionParams()
SKETCHES = SketchParams()
HARVEST = HarvestParams()
TOURS = TourParams()
EVOLUTION = EvolutionParams()
ISLANDS = IslandParams()
SETS = SetParams()
BREEDING = BreedingParams()
CALLS = CallParams()
TEMPLATES = TemplateParams()
ANNEALING = AnnealingParams()
TOUR_ANNEALING = AnnealingParams(steps=400, raising=1.105, easing=0.972, regroup_share=0.05, blink=0.1, most_taken=16)
# With hours or several kinds, tours can break more rules at once, and take longer to mend.
FLEET_ANNEALING = replace(TOUR_ANNEALING, repaid=0.35, tolerance=0.1, tolerated_until=0.6)
ROUTING = RoutingParams()


def in_a_region(whole: AnnealingParams) -> AnnealingParams:
    """A region's run is short, so it has fewer steps. It ends colder, since it must beat a plan that is polished."""
    return replace(whole, steps=100, raising=1.22, easing=0.945, last_temperature=0.08)
