"""A plan: a cycle and a first period for every pair."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mmrsp.errors import InputError
from mmrsp.schedule.rhythms import Rhythms
from mmrsp.support.arrays import Ints, frozen


@dataclass(frozen=True, eq=False, init=False)
class Plan:
    """The paper's k and F, in the order of the problem's pairs."""

    cycle: Ints
    first_period: Ints

    def __init__(self, cycle: ArrayLike, first_period: ArrayLike = 0) -> None:
        if any(isinstance(given, np.ma.MaskedArray) and given.mask.any() for given in (cycle, first_period)):
            raise InputError("A plan has masked cells. Give every pair a cycle and a first period.")
        cycles, firsts = np.asarray(cycle), np.asarray(first_period)
        if cycles.ndim != 1 or firsts.shape not in ((), cycles.shape):
            raise InputError("A plan needs one cycle and one first period for each pair.")
        for name, values in (("cycle", cycles), ("first_period", firsts)):
            if values.dtype.kind not in "iu" and not (values.dtype.kind == "f" and (values == values.round()).all()):
                raise InputError(f"A plan's {name} must hold whole numbers.")
            object.__setattr__(self, name, frozen(np.broadcast_to(values, cycles.shape).astype(np.int64)))

    @classmethod
    def on_rhythms(cls, lanes: Rhythms, numbers: Ints) -> "Plan":
        return cls(lanes.cycle[numbers], lanes.first[numbers])

    def numbers(self, lanes: Rhythms) -> Ints:
        return lanes.number(self.cycle, self.first_period)

    def deliveries(self, horizon: int) -> Ints:
        """The paper's C (eq. 16)."""
        return np.asarray((horizon - 1 - self.first_period) // self.cycle + 1)

    def __len__(self) -> int:
        return len(self.cycle)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Plan)
            and np.array_equal(self.cycle, other.cycle)
            and np.array_equal(self.first_period, other.first_period)
        )

    def __hash__(self) -> int:
        return hash((self.cycle.tobytes(), self.first_period.tobytes()))
