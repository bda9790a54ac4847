"""Join the GA's islands with the CP-SAT that refines their plans."""

from collections.abc import Sequence

from ga.archipelago import Archipelago
from ga.limited.met_tours import MetTours
from ga.search import breeders_for
from hybrid.refine import Refiner
from hybrid.refine_tours import TourRefiners, is_worth_dealing
from mmrsp.search.run import Run
from mmrsp.support.arrays import Bools


def islands_for(run: Run, suggested_days: Sequence[Bools]) -> Archipelago:
    if not run.problem.has_tours:
        return Archipelago(run, breeders_for(run, suggested_days), Refiner)
    met_tours = MetTours(run.problem) if is_worth_dealing(run.problem) else None
    breeders = breeders_for(run, met_tours=met_tours)
    return Archipelago(run, breeders, TourRefiners(met_tours, run.options.time_limit))
