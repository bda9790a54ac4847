"""Problems from numpy arrays and pandas tables."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mmrsp.arrays import Array, Floats
from mmrsp.errors import InputError
from mmrsp.problem import Problem
from mmrsp.settings import Settings
from mmrsp.tables.assemble import assemble
from mmrsp.tables.records import Coded, Records, weekday_masks
from mmrsp.tables.roles import BUYER_COLUMNS, PAIR_COLUMNS


def problem_from_frame(table: Any, settings: Settings) -> Problem:
    if missing := [role for role in ("buyer", "item", "demand") if role not in table.columns]:
        raise InputError(f"The table has no {missing[0]} column. It needs buyer, item and demand.")
    roles = [role for role in ("buyer", "item", "demand", *PAIR_COLUMNS, *BUYER_COLUMNS) if role in table.columns]
    columns = {role: table[role].to_numpy(object, na_value=None) for role in roles}
    return problem_from_arrays(columns.pop("demand"), columns.pop("buyer"), columns.pop("item"), columns, settings)


def problem_from_arrays(
    demand: ArrayLike,
    buyer: ArrayLike | None,
    item: ArrayLike | None,
    columns: Mapping[str, ArrayLike | None],
    settings: Settings,
) -> Problem:
    shape = np.shape(demand)
    if unknown := sorted(set(columns) - {*PAIR_COLUMNS, *BUYER_COLUMNS}):
        raise InputError(f"Unknown column {unknown[0]}. The columns are {', '.join(PAIR_COLUMNS + BUYER_COLUMNS)}.")
    if len(shape) == 2:
        buyer = _numbered("B", shape[0]) if buyer is None else buyer
        item = _numbered("I", shape[1]) if item is None else item
    elif len(shape) != 1 or buyer is None or item is None:
        raise InputError("Give demand as a buyers-by-items matrix, or as one value per row with `buyer` and `item`.")

    def place(record: int, role: str) -> str:
        return f"{role}[{', '.join(map(str, np.unravel_index(record, shape)))}]"

    def spread(role: str, values: ArrayLike, convert: Callable[[Array], Array]) -> Array:
        """Convert first, so that a name given once per buyer or item is handled once."""
        given = np.asarray(values)
        converted = convert(given.ravel()).reshape(given.shape)
        if len(shape) == 2 and given.ndim == 1 and role in ("buyer", *BUYER_COLUMNS):
            converted = converted[:, None]
        try:
            return np.broadcast_to(converted, shape).ravel()
        except ValueError:
            raise InputError(f"{role} has shape {given.shape}, which does not fit demand's {shape}.") from None

    def text(role: str, values: ArrayLike) -> Coded:
        coded = Coded.of("" if cell is None or cell != cell else str(cell) for cell in np.ravel(values).tolist())
        return Coded(spread(role, values, lambda _: coded.codes), coded.values)

    def number(role: str, values: ArrayLike) -> Floats:
        if role == "weekdays":
            return weekday_masks(text(role, values), lambda at, why: InputError(f"{place(at, role)}: {why}"))
        return spread(role, values, lambda cells: _floats(role, cells))

    numbers = {
        role: number(role, values) for role, values in {"demand": demand, **columns}.items() if values is not None
    }
    names = {"buyer": text("buyer", buyer), "item": text("item", item)}
    return assemble(Records("The table", names, numbers, place), settings)


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:0{max(2, len(str(count)))}}" for number in range(1, count + 1)]


def _floats(role: str, cells: Array) -> Floats:
    try:
        return cells.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{role} must hold numbers: {error}.") from None
