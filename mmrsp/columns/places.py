"""Where the buyers and the depot are, checked for the slips that coordinates invite."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mmrsp.columns.records import Records
from mmrsp.errors import InputError
from mmrsp.roads import EARTH, Roads
from mmrsp.settings import LARGEST_NUMBER, Settings
from mmrsp.support.arrays import Floats, first_true
from mmrsp.support.text import counted, first_few

AXES = (("latitude", "longitude"), ("x", "y"))
FAR = 1500 / EARTH  # as a chord of the unit sphere, and ten times the usual spread too


@dataclass(frozen=True)
class RoadMatrix:
    """Distances from each row's place to each column's. NaN is an empty cell."""

    source: str
    rows: Sequence[str]
    columns: Sequence[str]
    values: Floats
    place: Callable[[int, int], str]


def make_roads(
    buyers: Sequence[str], tables: Sequence[Records], matrix: RoadMatrix | None, settings: Settings
) -> tuple[Roads, list[str]]:
    """`tables` may hold coordinates, and later ones win. Also returns notes."""
    if not (depot := str(settings.depot or "").strip()):
        raise InputError(
            "--routing tours needs --depot: two coordinates, or a name in the buyers' table or the matrix."
        )
    axes = next((axes for axes in AXES if any(set(axes) <= table.numbers.keys() for table in tables)), None)
    known, origin = _coordinates(tables, axes) if axes else ({}, {})
    places = np.array([*(known.get(name, (np.nan, np.nan)) for name in buyers), known.get(depot) or _pair(depot)])
    on_globe = axes == AXES[0]
    if matrix is not None:
        drawn = not np.isnan(places).any() and not (on_globe and (abs(places) > (90, 180)).any())
        return Roads(places if drawn else None, on_globe, 1.0, _cut_out(matrix, buyers, depot)), []
    if axes is None:
        raise InputError(
            f"{tables[0].source}: buyer {buyers[0]} has no coordinates, nor has any other. Add latitude and longitude, "
            "or x and y, here or in --buyers; or give a road matrix with --distances."
        )

    def error(place: int, axis: int, complaint: str) -> InputError:
        if (name := buyers[place] if place < len(buyers) else depot) not in origin:
            return InputError(
                f"{f'{tables[0].source}: buyer {name}' if place < len(buyers) else f'--depot {depot}'} {complaint}"
            )
        table, record = origin[name]
        return table.error(record, axes[axis], f"{'buyer' if place < len(buyers) else 'the depot'} {name} {complaint}")

    if len(missing := np.flatnonzero(np.isnan(places[:-1]).any(axis=1))):
        others = f" Nor have {first_few([buyers[at] for at in missing[1:]], 5)}." * (len(missing) > 1)
        axis = int(np.isnan(places[missing[0]]).argmax())
        raise error(missing[0], axis, f"has no {axes[axis]}. Give it {' and '.join(axes)} in --buyers.{others}")
    if np.isnan(places[-1]).any():
        remedy = f"Give its {' and '.join(axes)}, as in --depot 41.73,-93.6, or add a row for it to --buyers."
        raise error(len(buyers), 0, f"is neither two coordinates nor a name with coordinates. {remedy}")
    if (cell := first_true((abs(places) > ((90, 180) if on_globe else LARGEST_NUMBER)).ravel())) is not None:
        place, axis = divmod(cell, 2)
        swapped = on_globe and axis == 0 and abs(places[place, 1]) <= 90
        remedy = "Latitude and longitude look swapped." if swapped else "Write it in degrees, such as 41.73."
        raise error(place, axis, f"has the {axes[axis]} {places[place, axis]:g}, which is out of range. {remedy}")
    roads = Roads(places, on_globe, settings.detour)
    return roads, _doubts(roads, buyers, error) if on_globe else []


def _coordinates(
    tables: Sequence[Records], axes: tuple[str, str]
) -> tuple[dict[str, tuple[float, float]], dict[str, tuple[Records, int]]]:
    """By name: the coordinates, and the record that gave them."""
    known, origin = {}, {}
    for table in (table for table in tables if set(axes) <= table.numbers.keys()):
        names, values = table.names["buyer"], np.column_stack([table.numbers[axis] for axis in axes])
        given = np.flatnonzero(~np.isnan(values).all(axis=1))
        first = np.full(len(names.values), -1)
        first[names.codes[::-1]] = np.arange(len(values))[::-1]
        first[names.codes[given[::-1]]] = given[::-1]
        if (at := first_true((abs(values[given] - values[first[names.codes[given]]]) > 0).any(axis=1))) is not None:
            where = table.place(int(first[names.codes[given[at]]]), axes[0])
            raise table.error(
                given[at], axes[0], f"buyer {names[given[at]]} is elsewhere at {where}. Make them the same."
            )
        for name, record in zip(names.values, first.tolist(), strict=True):
            if name not in known or not np.isnan(values[record]).all():
                known[name], origin[name] = (float(values[record, 0]), float(values[record, 1])), (table, record)
    return known, origin


def _pair(text: str) -> tuple[float, float]:
    """Two numbers, with decimal points or with decimal commas."""
    for number in (r"[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?", r"[-+]?\d+(?:,\d+)?"):
        if found := re.fullmatch(rf"[(\[]?\s*({number})\s*[,; ]\s*({number})\s*[)\]]?", text.replace("\u2212", "-")):
            return float(found[1].replace(",", ".")), float(found[2].replace(",", "."))
    return np.nan, np.nan


def _doubts(roads: Roads, buyers: Sequence[str], error: Callable[[int, int, str], InputError]) -> list[str]:
    assert roads.places is not None
    centre = np.median(roads.points[:-1] if len(buyers) > 2 else roads.points, axis=0)
    away = np.linalg.norm(roads.points - centre, axis=1)
    far = away > max(FAR, 10 * np.median(away))
    swapped = far & (np.linalg.norm(Roads(roads.places[:, ::-1], True, 1).points - centre, axis=1) < FAR / 3)
    if swapped[-1]:
        raise error(
            len(buyers),
            0,
            "is far from the buyers, unless its latitude and longitude, or theirs, are swapped. Swap them.",
        )
    notes, zero = [], ~roads.places.any(axis=1)
    for flagged, why in (
        (zero, "at (0, 0), which is what a failed look-up gives"),
        (swapped, "far from the others, unless latitude and longitude are swapped"),
        (far & ~zero & ~swapped, "a continent away from the others; a minus sign may be missing"),
    ):
        if names := [buyers[at] if at < len(buyers) else "the depot" for at in np.flatnonzero(flagged).tolist()]:
            notes.append(f"CHECK: {counted(len(names), 'place')} ({first_few(names, 8)}) {why}. Mend the coordinates.")
    return notes


def _cut_out(matrix: RoadMatrix, buyers: Sequence[str], depot: str) -> Floats:
    """The matrix of the buyers and the depot alone, in that order."""
    index = []
    for names, side in ((matrix.rows, "row"), (matrix.columns, "column")):
        at = {name: number for number, name in enumerate(names)}
        wanted = (*buyers, depot)
        folded = Counter(name.casefold() for name in (*names, *wanted))
        spelt = {name.casefold(): number for name, number in at.items()}  # where case is all that differs
        at = {name: spelt[key] for name in wanted if folded[key := name.casefold()] == 2 and key in spelt} | at
        if depot not in at:
            raise InputError(f"{matrix.source}: has no {side} for --depot {depot}. Name one of {first_few(names, 6)}.")
        if missing := [name for name in buyers if name not in at]:
            raise InputError(
                f"{matrix.source}: has no {side} for buyer {first_few(missing, 6)}. Add one, by that name."
            )
        index.append([at[name] for name in wanted])
    values = matrix.values[np.ix_(*index)]
    values[np.isnan(values) & (np.array([*buyers, depot])[:, None] == [*buyers, depot])] = 0
    values[-1, -1] = 0  # a vehicle that stays at home drives nothing
    if (cell := first_true(~((values >= 0) & (values <= LARGEST_NUMBER)).ravel())) is not None:
        row, column = divmod(cell, len(values))
        what = "is empty" if np.isnan(value := values[row, column]) else f"is {value:g}"
        where = matrix.place(index[0][row], index[1][column])
        raise InputError(
            f"{matrix.source}, {where}: the distance from {matrix.rows[index[0][row]]} to "
            f"{matrix.columns[index[1][column]]} {what}. Write a number of zero or more."
        )
    return values
