"""Where a run's time goes: to which kinds of move, and how much of it only one core can use at a time."""

import time
from collections.abc import Callable, Mapping
from typing import Any
from unittest.mock import patch

from ortools.sat.python.cp_model import CpSolver

import hybrid
from benchmarks.markdown import table
from benchmarks.trial import Instance
from ga.archipelago import Archipelago
from ga.limited.calls import KernelCalls

MANY_CORES = (8, 16)
LEAST_SHARE = 0.02  # of the time, below which a kind of move is left out: on one day, only the baseline makes those


class Stopwatch:
    """It adds up the seconds that a method takes, while it stands in for it."""

    def __init__(self, owner: type, name: str) -> None:
        self.seconds = 0.0
        self.patch = patch.object(owner, name, self._timed(getattr(owner, name)))

    def _timed(self, method: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **keywords: Any) -> Any:
            began = time.perf_counter()
            try:
                return method(*arguments, **keywords)
            finally:
                self.seconds += time.perf_counter() - began

        return timed


def moves_table(field: Mapping[str, Instance], seconds: float) -> str:
    """Return each kind of move's speed, its share of the annealing's time, and its share of all steps downhill."""
    rows = []
    for name, instance in field.items():
        result = hybrid.solve(instance.problem, seed=instance.seed, time_limit=seconds, jobs=1)
        by_move = next(stage.details for stage in result.stages if stage.name == "ga")["by_move"]
        all_seconds = sum(move["seconds"] for move in by_move.values())
        all_gain = sum(move["gain"] for move in by_move.values()) or 1.0
        for kind, move in by_move.items():
            if move["seconds"] < LEAST_SHARE * all_seconds:
                continue
            rate = round(move["moves"] / move["seconds"], -3)
            shares = f"{move['seconds'] / all_seconds:.0%}", f"{move['gain'] / all_gain:.0%}"
            rows.append([name, f"`{kind}`", f"{rate:,.0f}", *shares])
    return table(["Problem", "Move", "Moves a second", "Of the time", "Of the gains"], rows)


def cores_table(field: Mapping[str, Instance], seconds: float) -> str:
    """Return the shares of a run on one core that cannot be spread, and the speed-ups that those allow at best."""
    rows = []
    for name, instance in field.items():
        alone, locked = _serial_shares(instance, seconds)
        speed_ups = [alone + (1 - alone) * min(cores, 1 / locked) for cores in MANY_CORES]
        rows.append([name, f"{alone:.0%}", f"{locked:.1%}", *(f"{speed_up:.1f}" for speed_up in speed_ups)])
    header = ["Problem", "Outside the islands", "Holding the GIL in them", *(f"{cores} cores" for cores in MANY_CORES)]
    return table(header, rows)


def _serial_shares(instance: Instance, seconds: float) -> tuple[float, float]:
    """Return the run's share outside the islands, and the islands' share outside the kernel and CP-SAT."""
    kernel = Stopwatch(KernelCalls, "perform")
    cp_sat = Stopwatch(CpSolver, "solve")
    evolve = Archipelago.evolve

    def evolve_timed(*arguments: Any, **keywords: Any) -> None:
        with kernel.patch, cp_sat.patch:
            evolve(*arguments, **keywords)

    with patch.object(Archipelago, "evolve", evolve_timed):
        islands = Stopwatch(Archipelago, "evolve")
        with islands.patch:
            result = hybrid.solve(instance.problem, seed=instance.seed, time_limit=seconds, jobs=1)
    if not islands.seconds:  # it was proven before they began
        return 1.0, 1.0
    return 1 - islands.seconds / result.seconds, 1 - (kernel.seconds + cp_sat.seconds) / islands.seconds
