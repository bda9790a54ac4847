"""The tuning numbers of the pipeline. Each says what it trades."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PipelineParams:
    """A share is of the time that is left. More of it deepens that stage, and starves those after it."""

    patience: int = 3  # generations without a better plan before CP-SAT takes over, unless it will be quick
    quick_proof: int = 500  # buyers x cost classes up to which the GA and CP3 prove in a fraction of a second
    quick_pairs: int = 5000  # and pairs up to which they do; beyond either, a split by buyer proves alone
    provable: int = 1500  # variables up to which CP3 over lanes has a fair chance of a proof, and so gets a core
    provable_with_shifts: int = 15_000  # the same where it picks whole shifts, which are many but relax tightly
    first_epochs: int = 2  # under limits, before a core turns to the proof; more gives that a lower ceiling
    ga_share: float = 0.3
    bound_share: float = 0.3
    branch_share: float = 0.6
    branch_share_under_limits: float = 0.1  # there it gives only a bound
    split_share: float = 0.3
    proof_share: float = 0.6
    level_share: float = 0.05
    stay_share: float = 0.6


@dataclass(frozen=True)
class RefinerParams:
    """Work is in CP-SAT's deterministic seconds. More finds more in a model, and leaves less for the GA."""

    schedules: int = 900  # Booleans in one recombination
    most_buyers: int = 90  # in one recombination
    work: float = 0.05  # in one recombination
    tie_work: float = 0.1  # to move fewer buyers at the same cost
    share: float = 0.15  # CP-SAT's time for each second of the GA's
    seconds_a_work: float = 4.0  # real ones, roughly; a clock here would make a seed give different plans
    seconds_a_model: float = 0.03  # to build and load


@dataclass(frozen=True)
class TourRefinerParams:
    """With tours the search follows the clock, and so does CP-SAT."""

    share: float = 0.1  # of the time limit, for one refinement
    idle_share: float = 0.04  # of the time so far, that a stage's refinements without a gain may have taken
    least_gain: float = 5e-4  # share of the cost that counts as one; annealing gains about so much in the same time
    met_tours: int = 6000  # that are priced, over all days
    priced_a_second: float = 12_000  # shifts, for each second that is left; more leaves CP-SAT less of it
    offers: tuple[int, ...] = (200, 320, 500, 800)  # in a day's models; more holds better plans, and hides them longer
    recombined_shifts: int = 1500  # in a model that chooses the days too
    most_recombined: int = 300  # buyers up to which there is such a model


TOUR_REFINER = TourRefinerParams()
PIPELINE = PipelineParams()
REFINER = RefinerParams()
