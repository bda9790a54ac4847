"""Every method on the same instances and cores: time to the optimum and the proof, and excess cost at set moments."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from benchmarks.markdown import table
from benchmarks.methods import OURS, ours
from benchmarks.trial import Instance, Method, Trial, Trials, best_costs, excesses, spread


@dataclass
class Race:
    moments: Sequence[float]
    peers: Trials
    ablations: Trials  # on one core each, timed to the optimum and the proof

    @classmethod
    def run(
        cls,
        instances: Sequence[Instance],
        peers: Mapping[str, Method],
        ablations: Mapping[str, Method],
        moments: Sequence[float],
        cores: int,
    ) -> "Race":
        """Methods take turns on each instance, so that a change in the machine's speed falls on all alike."""
        methods = {OURS: ours, **peers}
        race = cls(moments, {name: [] for name in methods}, {name: [] for name in ablations})
        ours(instances[0], [0.2], 1)  # the first run in a process is slower
        for number, instance in enumerate(instances, 1):
            print(f"instance {number} of {len(instances)}", file=sys.stderr, flush=True)
            for name, method in methods.items():
                race.peers[name].append(method(instance, moments, cores))
            for name, method in ablations.items():
                race.ablations[name].append(method(instance, moments[-1:], 1))
        return race

    @property
    def best(self) -> list[float]:
        return best_costs(self.peers, self.ablations)

    @property
    def proven(self) -> bool:
        return all(math.isfinite(trial.proof) for trial in self.peers[OURS])

    def peer_table(self) -> str:
        own, rows = self.peers[OURS], []
        header = ["Optimum, s", "Proof, s", "Proof over ours"] if self.proven else []
        header += [f"Excess at {moment:g} s" for moment in self.moments]
        header += [f"Our {self.moments[0]:g} s at least as good as its {self.moments[-1]:g} s"] * (not self.proven)
        for name, trials in self.peers.items():
            pairs = list(zip(trials, own, strict=True))
            cells = [spread(excesses(trials, self.best, moment), ".2%") for moment in self.moments]
            if self.proven:
                ratio = np.median([theirs.proof / mine.proof for theirs, mine in pairs])
                cells = [*self._times(trials), f"{ratio:.1f}" if math.isfinite(ratio) else "-", *cells]
            else:
                wins = sum(mine.cost_at(self.moments[0]) <= theirs.cost for theirs, mine in pairs)
                cells.append("" if name == OURS else f"{wins} of {len(pairs)}")
            rows.append([name, *cells])
        return table(["Method", *header], rows)

    def _times(self, trials: Sequence[Trial]) -> list[str]:
        reached = [trial.reached(cost) for trial, cost in zip(trials, self.best, strict=True)]
        return [spread(reached, ".3f"), spread((trial.proof for trial in trials), ".3f")]

    def ablation_table(self) -> str:
        variants = {"whole, all cores": self.peers[OURS], **{f"{n}, one core": t for n, t in self.ablations.items()}}
        return table(["Variant", "Optimum, s", "Proof, s"], [[n, *self._times(t)] for n, t in variants.items()])

    def plot(self, ax: Axes) -> None:
        times, best = np.geomspace(1e-3 if self.proven else 0.1, self.moments[-1], 200), self.best
        for name, trials in self.peers.items():
            medians = [100 * np.median(excesses(trials, best, at)) for at in times]
            label = name + " (no plan)" * math.isinf(medians[-1])
            style: dict[str, Any] = {"color": "black", "linewidth": 2.5} if name == OURS else {}
            ax.plot(times, medians, drawstyle="steps-post", marker="o", markevery=[-1], label=label, **style)
        ax.set_yscale("symlog", linthresh=0.1)
        ax.set(xscale="log", xlabel="seconds", ylabel="median excess cost, %", ylim=(-0.02, None))
        ax.yaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
