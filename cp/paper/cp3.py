"""CP3 as the paper's section 6 states it: counters, with A and B counted exactly."""

from cp.paper.base import PaperModel


class CP3(PaperModel):
    name = "cp3"

    def state(self) -> None:
        self.count_deliveries()  # (16)
        periods = range(self.problem.horizon)
        delivered = [[self.on_cycle(pair, p) for p in periods] for pair in range(self.problem.pair_count)]
        self.charge_visits(delivered, exactly=True)  # B and A: a sum of (F = p mod k) is at least 1
