"""The parts of docs/benchmarks.md. Each measures one block of the page, which has the part's name."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks import cost_function, inside, instances, methods, processes, variants
from benchmarks.ablations import ablate, cost_table, time_table
from benchmarks.instances import LIMITS, TABLE_1, Limits, Size
from benchmarks.ladder import ladder_table
from benchmarks.peers.days_first import days_first
from benchmarks.race import Race
from benchmarks.trial import Instance


@dataclass(frozen=True)
class Effort:
    """How large and how long the runs are. The defaults are those behind the page's figures."""

    sizes: Sequence[Size] = TABLE_1
    limits: Sequence[Limits] = LIMITS
    routed_buyers: Sequence[int] = (60, 300)
    moments: Sequence[float] = (1, 10)  # of a race, in seconds
    limited_seconds: float = 4  # for an ablation under limits
    proof_seconds: float = 4
    tour_seconds: float = 5
    ablation_seeds: int = 2  # for each seed of a race, since their differences are small
    proof_seeds: int = 3  # likewise
    table_buyers: Sequence[int] = (193, 580, 1934, 5802, 19340)
    batch_seeds: int = 14
    repeats: int = 1  # of a whole batch or large table
    start_repeats: int = 9
    cost_turns: int = 60


FULL = Effort()
QUICK = Effort(
    sizes=TABLE_1[:1],
    limits=LIMITS[:1],
    routed_buyers=(60,),
    moments=(1, 3),
    proof_seconds=2,
    ablation_seeds=1,
    proof_seeds=1,
    table_buyers=(193, 1934),
    batch_seeds=2,
    repeats=1,
)


@dataclass(frozen=True)
class Benchmarks:
    effort: Effort
    seed_count: int
    cores: int
    scratch: Path  # a folder for the files of whole processes
    plots: Path  # a folder

    def race(self, name: str, field: Sequence[Instance]) -> str:
        peers = methods.LIMITED_PEERS if field[0].problem.has_day_limits else methods.FREE_PEERS
        race = Race.run(field, peers, self.effort.moments, self.cores)
        self._save(race.plot(), f"quality-{name}.png")
        return race.table()

    def ablations(self, field: Sequence[Instance]) -> str:
        """Return the ablations that suit this kind of problem."""
        effort = self.effort
        problem = field[0].problem
        if problem.has_tours:
            return cost_table(ablate(field, variants.WITH_TOURS, effort.tour_seconds, self.cores), with_bounds=False)
        if problem.has_day_limits:
            return cost_table(ablate(field, variants.LIMITED, effort.limited_seconds, self.cores))
        return time_table(ablate(field, variants.FREE, effort.moments[-1], self.cores))

    def seeds(self, times: int = 1) -> range:
        return range(1, times * self.seed_count + 1)

    def free(self) -> str:
        return self.race("free", self._free_field())

    def free_ablations(self) -> str:
        return self.ablations(self._free_field())

    def limited(self) -> str:
        return self.race("limited", self._limited_field(self.seeds()))

    def limited_ablations(self) -> str:
        return self.ablations(self._limited_field(self.seeds(self.effort.ablation_seeds)))

    def proof_ablations(self) -> str:
        field = [instances.provable(seed) for seed in self.seeds(self.effort.proof_seeds)]
        return cost_table(ablate(field, variants.PROOFS, self.effort.proof_seconds, self.cores))

    def tours(self) -> str:
        peers = {"days first, then PyVRP": days_first}
        return Race.run(self._routed_field(self.seeds()), peers, [self.effort.tour_seconds], self.cores).final_table()

    def population_ablations(self) -> str:
        seeds = self.seeds(self.effort.ablation_seeds)
        field = [("Under limits", instance) for instance in self._limited_field(seeds)]
        field += [("Towns, four weeks", instance) for instance in self._routed_field(seeds)]
        return ladder_table(field, self.effort.tour_seconds, self.cores)

    def day(self) -> str:
        seconds = self.effort.tour_seconds
        field = [instances.single_day(self.effort.routed_buyers[-1], seed) for seed in self.seeds()]
        race = Race.run(field, {"PyVRP": days_first}, [seconds], self.cores)
        return race.final_table()

    def moves(self) -> str:
        return inside.moves_table(self._routed_samples(), self.effort.tour_seconds)

    def many_cores(self) -> str:
        limited = instances.limited(self.effort.limits[-1], 1)
        field = {f"{self.effort.limits[-1].size} under limits": limited, **self._routed_samples()}
        return inside.cores_table(field, self.effort.moments[-1])

    def scale(self) -> str:
        scale = processes.Scale(self.scratch, self.effort.table_buyers, self.effort.repeats)
        self._save(scale.plot(), "scale.png")
        return scale.table()

    def start(self) -> str:
        return processes.start_up(self.scratch, self.effort.start_repeats)

    def batch(self) -> str:
        effort = self.effort
        return processes.batches(self.scratch, effort.sizes, effort.batch_seeds, self.cores, effort.repeats)

    def cost(self) -> str:
        return cost_function.measure(self.effort.cost_turns)

    def _free_field(self) -> list[Instance]:
        return [instances.free(size, seed) for size, seed in product(self.effort.sizes, self.seeds())]

    def _limited_field(self, seeds: range) -> list[Instance]:
        return [instances.limited(limits, seed) for limits, seed in product(self.effort.limits, seeds)]

    def _routed_field(self, seeds: range) -> list[Instance]:
        return [instances.four_weeks(buyers, seed) for buyers, seed in product(self.effort.routed_buyers, seeds)]

    def _routed_samples(self) -> dict[str, Instance]:
        buyers = self.effort.routed_buyers[-1]
        return {
            f"{buyers} buyers, four weeks": instances.four_weeks(buyers, 1),
            f"{buyers} buyers, one day": instances.single_day(buyers, 1),
        }

    def _save(self, figure: Figure, name: str) -> None:
        self.plots.mkdir(parents=True, exist_ok=True)
        figure.savefig(self.plots / name, dpi=110)
        print(f"Wrote {self.plots / name}", file=sys.stderr)


PARTS: dict[str, Callable[[Benchmarks], str]] = {
    "free": Benchmarks.free,
    "free-ablations": Benchmarks.free_ablations,
    "limited": Benchmarks.limited,
    "limited-ablations": Benchmarks.limited_ablations,
    "proof-ablations": Benchmarks.proof_ablations,
    "tours": Benchmarks.tours,
    "day": Benchmarks.day,
    "population-ablations": Benchmarks.population_ablations,
    "moves": Benchmarks.moves,
    "cores": Benchmarks.many_cores,
    "scale": Benchmarks.scale,
    "start": Benchmarks.start,
    "batch": Benchmarks.batch,
    "cost": Benchmarks.cost,
}
