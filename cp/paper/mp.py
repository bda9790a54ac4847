"""MP: constraints 1 to 10, linearised."""

from cp.model import Var, weighted
from cp.paper.base import PaperModel


class MP(PaperModel):
    """(2) to (4) have a variable as a subscript. A Boolean for each value of (k, F) makes them linear."""

    name = "mp"

    def state(self) -> None:
        Y = [self._deliveries(pair) for pair in range(self.problem.pair_count)]
        self.charge_visits(Y, exactly=False)  # (5), (6), (10)

    def _deliveries(self, pair: int) -> list[Var]:
        starts = {
            k: [self.boolean(lambda _, k=k, f=f: (self._k[pair], self._F[pair]) == (k, f)) for f in range(k)]
            for k in self.k_is[pair]
        }
        for k, by_first in starts.items():
            self.cp.add(weighted(by_first, [1] * k) == self.k_is[pair][k])
        self.cp.add(self.F[pair] == sum(weighted(by_first, range(k)) for k, by_first in starts.items()))
        Y = [self.delivery(pair, p, self.problem.minor_cost[pair]) for p in range(self.problem.horizon)]
        for p, delivered in enumerate(Y):
            covering = [by_first[p % k] for k, by_first in starts.items()]
            self.cp.add(delivered == weighted(covering, [1] * len(covering)))  # (2), (3), (4)
        return Y
