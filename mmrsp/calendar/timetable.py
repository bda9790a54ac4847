"""When each pair is delivered, and for how many periods each delivery must last."""

from collections.abc import Iterator

import numpy as np

from mmrsp.plan import Plan
from mmrsp.support.arrays import Ints


class Timetable:
    """It starts as the plan's rhythms, and holidays and bridging lines then edit it. Pairs that agree share a row."""

    def __init__(self, plan: Plan, periods: range) -> None:
        rhythms, self.regular = plan.distinct()  # each pair's row before any edit
        self.periods, self.row_of = periods, self.regular.copy()
        self.rows: list[Ints] = []
        for cycle, own in rhythms:
            gaps = np.zeros(cycle, np.int32)
            gaps[own] = np.diff([*own, own[0] + cycle])
            self.rows.append(gaps[np.array(periods) % cycle])
        self._index = {row.tobytes(): index for index, row in enumerate(self.rows)}

    def covers(self, pairs: Ints) -> Ints:
        """(pairs, periods): how long each delivery must last, or 0."""
        rows, index = np.unique(self.row_of[pairs], return_inverse=True)
        return np.array([self.rows[row] for row in rows])[index]

    def edit(self, pairs: Ints, covers: Ints) -> None:
        for pair, row in zip(pairs.tolist(), covers.astype(np.int32), strict=True):
            self.row_of[pair] = self._index.setdefault(row.tobytes(), len(self.rows))
            if self.row_of[pair] == len(self.rows):
                self.rows.append(row.copy())

    def first(self) -> Ints:
        """Each pair's first delivery, or the horizon if it has none."""
        due = np.array(self.rows) > 0
        return np.asarray(np.where(due.any(axis=1), due.argmax(axis=1), len(self.periods))[self.row_of])

    def days(self) -> Iterator[tuple[int, Ints, Ints]]:
        """Each period with deliveries, their pairs in order, and their covers."""
        order, rows = np.argsort(self.row_of, kind="stable"), np.array(self.rows)
        members = np.split(order, np.cumsum(np.bincount(self.row_of, minlength=len(rows)))[:-1])
        for period, covers in zip(self.periods, rows.T, strict=True):
            if len(due := np.flatnonzero(covers)) and len(pairs := np.concatenate([members[row] for row in due])):
                pairs.sort()
                yield period, pairs, covers[self.row_of[pairs]]
