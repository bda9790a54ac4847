"""The local search: sweep over the buyers while cooling, and keep each chain's best plan that fits."""

import time

import numpy as np

from ga.limited.chains import Chains
from ga.limited.moves import regroup, reschedule
from mmrsp.support.arrays import Floats, Ints
from mmrsp.support.deadline import Deadline

COOLING = 0.05  # the last sweep's heat, as a share of the first's
RAISE, EASE = 1.25, 0.93  # what a sweep does to the fine on a limit that is broken, and on one that is kept


def anneal(chains: Chains, heat: Floats, sweeps: int, deadline: Deadline) -> Ints:
    """Cooling follows the sweeps, so that a seed fixes the result, unless the deadline would cut them short."""
    library, problem = chains.library, chains.problem
    rooms = np.array([library.room(limit) for limit in problem.max_visit_load])
    best, best_cost = chains.plans.copy(), np.full(len(chains.rows), np.inf)
    opening, toll = chains.opening.copy(), chains.toll.copy()
    began, allowed = time.perf_counter(), deadline.left
    for sweep in range(sweeps + 1):
        day_load, day_visits, trucks = chains.breaches(rooms)
        fits = ~(day_load.any(axis=1) | day_visits.any(axis=1) | trucks.any(axis=0))
        cost = np.where(fits, chains.cost(), np.inf)
        better = cost < best_cost
        best[better], best_cost[better] = chains.plans[better], cost[better]
        if sweep == sweeps or deadline.passed:
            break

        spent = (time.perf_counter() - began) / allowed
        progress = min(1.0, max(sweep / max(1, sweeps - 1), 2 * spent * (sweep + 2) / (sweep + 1) - 1))
        # Short runs have few sweeps in which to find their fines, and every run must end within the limits.
        haste = max(1.0, 40 / sweeps) * (3 if progress > 0.8 else 1)
        for fine, broken in (
            (chains.load_fine, day_load),
            (chains.visit_fine, day_visits),
            (chains.truck_fine, trucks[:, :, None]),
        ):
            fine *= np.where(broken, np.float32(RAISE**haste), np.float32(EASE if progress <= 0.8 else 1))
            fine.clip(1e-20, 1e9, out=fine)
        chains.opening[:] = opening if progress < 0.6 else problem.settings.major_cost
        chains.toll[:] = toll * max(0.0, 1 - progress / 0.6)
        _sweep(chains, heat * COOLING**progress, deadline)
    return np.where(np.isfinite(best_cost)[:, None], best, chains.plans)


def _sweep(chains: Chains, heat: Floats, deadline: Deadline) -> None:
    for buyer in chains.library.rng.permutation(len(chains.cargo)).tolist():
        if deadline.passed:
            return
        tables = chains.library[buyer]
        chains.take_out(tables)
        reschedule(chains, tables, heat)
        regroup(chains, tables, heat)
        chains.put_back(tables)
    chains.day_load = chains.cargo.sum(axis=0)  # far over the limit, float32 sums drift
