"""A problem's data: read-only arrays over its pairs and its buyers, and the ways to find one's place in them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from mmrsp.columns.roles import BUYER_COLUMNS
from mmrsp.findings import Calibration, WeekdayProfile
from mmrsp.fleet import Fleet, VehicleKind
from mmrsp.history import History
from mmrsp.own_forecast import OwnForecast
from mmrsp.roads import Roads
from mmrsp.saved import Saved, Stock
from mmrsp.schedule.holidays import Closure
from mmrsp.schedule.rhythms import Rhythms
from mmrsp.settings import Settings
from mmrsp.support.arrays import Bools, Floats, Ints, frozen
from mmrsp.support.text import legible


class BuyerBlock(NamedTuple):
    """A run of buyers, and all of their pairs."""

    buyers: slice
    pairs: slice


def _same_for_all(value: float) -> Any:
    """Declare a column that the constructor may lack. Every new one is such, so that released programs still run."""
    return field(default_factory=lambda: np.full(1, value), metadata={"same_for_all": True})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProblemData:
    """The fields of a `Problem`, which documents them. The rules in `mmrsp/rules/` are written against this class."""

    settings: Settings
    buyers: tuple[str, ...]
    items: tuple[str, ...]

    # By pair
    buyer_of: Ints
    item_of: Ints
    demand: Floats
    unit_value: Floats
    minor_cost: Floats
    unit_load: Floats
    pack_size: Floats
    min_quantity: Floats
    max_quantity: Floats
    shelf_life: Floats
    on_hand: Floats
    demand_sd: Floats = _same_for_all(0.0)

    # By buyer
    visit_cost: Floats
    max_visit_load: Floats
    weekdays: Ints
    visits_per_week: Floats = _same_for_all(0.0)
    stop_minutes: Floats = _same_for_all(0.0)
    change_cost: Floats = _same_for_all(0.0)
    opens: Floats = _same_for_all(0.0)
    closes: Floats = _same_for_all(np.inf)
    permitted: Bools | None = None

    vehicles: tuple[VehicleKind, ...] = ()
    roads: Roads | None = None
    saved: Saved | None = None
    carried: Stock | None = None
    closures: tuple[Closure, ...] = ()
    whole_items: frozenset[str] = frozenset()
    buyer_details: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    item_details: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    history: History | None = None
    profile: WeekdayProfile | None = None
    calibration: Calibration | None = None
    forecast: OwnForecast | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for declared in fields(self):
            value = getattr(self, declared.name)
            if declared.metadata.get("same_for_all"):
                count = len(self.buyers) if declared.name in BUYER_COLUMNS else self.pair_count
                value = np.broadcast_to(value, count)
            if isinstance(value, np.ndarray):
                object.__setattr__(self, declared.name, frozen(value))
        distinct_notes = dict.fromkeys(self.notes)
        object.__setattr__(self, "notes", tuple(map(legible, distinct_notes)))

    @property
    def pair_count(self) -> int:
        return len(self.demand)

    @property
    def horizon(self) -> int:
        """The number of periods, which is the paper's L."""
        return int(self.settings.horizon)

    @property
    def rhythms(self) -> Rhythms:
        """The rhythms on offer."""
        return self.settings.rhythms

    @property
    def has_tours(self) -> bool:
        return self.settings.routing == "tours"

    # The fields and the settings hold the limits on load as they were given. `fleet`, `max_day_load` and
    # `visit_load_limit` take the headroom off, and all else reads those three.

    def without_headroom(self) -> Self:
        """Return the problem with all of each limit on load, as the calendar may use it."""
        if not self.settings.headroom:
            return self
        return replace(self, settings=replace(self.settings, headroom=0.0))

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet.of(self.settings, self.vehicles)

    @property
    def max_day_load(self) -> float:
        """The limit on a day's load, which is infinite if there is none."""
        return (self.settings.max_day_load or np.inf) * self.settings.usable_share

    @cached_property
    def visit_load_limit(self) -> Floats:
        """The limit on a visit's load, by buyer."""
        return frozen(self.max_visit_load * self.settings.usable_share)

    @property
    def max_day_visits(self) -> float:
        """The limit on a day's visits, which is infinite if there is none."""
        return self.settings.max_day_visits or np.inf

    @property
    def day_capacity(self) -> float:
        """The most load that a day can take, by its own limit or by the fleet's."""
        return min(self.max_day_load, self.fleet.day_capacity)

    @cached_property
    def starts(self) -> Ints:
        """Each buyer's first pair, and then the number of pairs: buyer b has `starts[b]:starts[b + 1]`."""
        return np.searchsorted(self.buyer_of, np.arange(len(self.buyers) + 1))

    def pairs_of(self, buyer: int) -> slice:
        return slice(int(self.starts[buyer]), int(self.starts[buyer + 1]))

    def buyer_blocks(self, size: int) -> Iterator[BuyerBlock]:
        """Yield runs of whole buyers with at most `size` pairs each. A buyer that has more is a run by itself."""
        if self.pair_count <= size:  # hot loops over small problems pass here
            yield BuyerBlock(slice(0, len(self.buyers)), slice(0, self.pair_count))
            return
        begin = 0
        while begin < len(self.buyers):
            first_pair = int(self.starts[begin])
            end = int(np.searchsorted(self.starts, first_pair + size, "right")) - 1
            end = max(end, begin + 1)
            yield BuyerBlock(slice(begin, end), slice(first_pair, int(self.starts[end])))
            begin = end

    def pair_name(self, pair: int) -> str:
        """Name a pair for a message, as in "buyer B01, item I02"."""
        return f"buyer {self.buyers[self.buyer_of[pair]]}, item {self.items[self.item_of[pair]]}"
