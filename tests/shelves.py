"""Stock in batches, aged day by day."""

import datetime
from collections import deque


class Shelf:
    """Batches of stock, each with the date on which it is thrown out. The oldest is used first."""

    def __init__(self, life):
        self.life, self.batches, self.wasted = datetime.timedelta(life), deque(), 0.0

    def receive(self, date, units):
        self.batches.append([date + self.life, units])

    def use(self, date, units):
        """Returns what could not be had."""
        while self.batches and self.batches[0][0] <= date:
            self.wasted += self.batches.popleft()[1]
        for batch in self.batches:
            taken = min(batch[1], units)
            batch[1], units = batch[1] - taken, units - taken
        return units

    def lasts(self, dates, demand):
        trial = Shelf(0)
        trial.batches = deque(map(list, self.batches))
        return sum(trial.use(date, demand) for date in dates) < 1e-6
