"""Get a search under limits ready: the kernel, its tables, the saved plan's tours and the baseline."""

import math
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ga.genes import to_genes
from ga.island import Breeders
from ga.kernel.compiler import launcher, loader, store
from ga.limited.breeder import LimitedBreeder
from ga.limited.groundwork import Groundwork
from ga.limited.met_tours import MetTours
from ga.limited.tour_breeder import TourBreeder
from ga.params import CALLS, ROUTING
from ga.routing import days_first, route_days
from mmrsp.check import is_feasible
from mmrsp.search.run import Run
from mmrsp.support.arrays import Bools
from mmrsp.support.deadline import Deadline


def limited_breeders(run: Run, suggested_days: Sequence[Bools], met_tours: MetTours | None) -> Breeders:
    _provide_kernel(run)
    with run.stage("ga") as stage:
        groundwork = Groundwork(run.problem, run.options.seed, run.deadline, stage.details, run.options.cores)
    groundwork.suggested_days = suggested_days
    groundwork.met_tours = met_tours
    if run.problem.has_tours:
        _first_tours(run, groundwork)
    if run.start is not None:
        groundwork.saved_genes = to_genes(run.problem, run.start)
    breeder = TourBreeder if run.problem.has_tours else LimitedBreeder
    return partial(breeder, groundwork, run.options.time_limit)


def _first_tours(run: Run, groundwork: Groundwork) -> None:
    """Mend the saved plan's tours if need be, and make the baseline. Each may take up to twice its share."""
    rng = np.random.default_rng(run.options.seed)
    share = ROUTING.days_first_share
    seconds = share * run.options.time_limit
    if run.start is not None and not is_feasible(run.problem, run.start):
        with run.stage("start") as stage:
            run.start = route_days(groundwork, run.start, rng, seconds, run.deadline.share(2 * share))
            run.offer(run.start, stage)
    with run.stage("days first") as stage:
        run.days_first = days_first(groundwork, rng, seconds, run.deadline.share(2 * share))
        run.offer(run.days_first, stage)


def _provide_kernel(run: Run) -> None:
    """Compile the kernel if it is not there yet. A small problem does not wait for that, and runs it uncompiled."""
    chosen = os.environ.get("MMRSP_CACHE")
    if chosen and not store.is_private(Path(chosen)):
        run.warnings.append(
            f"Other users can write to {chosen}, which MMRSP_CACHE names, so the compiled search is kept elsewhere."
        )
    if loader.load() is not None:
        return
    problem = run.problem
    many_stops = problem.has_tours and len(problem.buyers) > CALLS.few_buyers
    try:
        if problem.pair_count <= CALLS.few_pairs and not many_stops:
            launcher.compile_meanwhile()
        else:
            with run.off_the_clock("compile"):
                launcher.compile_now(Deadline(math.inf, run.deadline.stops))
    except launcher.CompileError as error:
        run.warnings.append(
            "CHECK: the search could not be compiled, so it ran hundreds of times slower and the plan may be poor. "
            f"The cause: {error}."
        )
