"""A table whose cells have been understood, and that can still say where each came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from mmrsp.arrays import Array, Floats, Ints, first_true
from mmrsp.errors import InputError
from mmrsp.settings import LARGEST_NUMBER
from mmrsp.week import parse_weekdays, weekday_mask

UPPER_LIMITS = ("max_quantity", "shelf_life", "max_visit_load")


@dataclass(frozen=True)
class Coded:
    """A column of text as its distinct values and each row's index into them, so that each is parsed once."""

    codes: Ints
    values: list[str]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Coded":
        cells = list(cells)
        index = {value: code for code, value in enumerate(dict.fromkeys(cells))}
        return cls(np.fromiter(map(index.__getitem__, cells), np.int32, len(cells)), list(index))

    def __getitem__(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def take(self, rows: Array) -> "Coded":
        """The given rows, with only the values that they use, in order of first appearance."""
        codes = self.codes[rows]
        first = np.full(len(self.values), len(codes))
        first[codes[::-1]] = np.arange(len(codes))[::-1]
        used = np.argsort(first, kind="stable")[: np.count_nonzero(first < len(codes))]
        renumbered = np.zeros(len(self.values), np.int32)
        renumbered[used] = np.arange(len(used))
        return Coded(renumbered[codes], np.array(self.values, object)[used].tolist())

    def map(self, change: Callable[[str], str]) -> "Coded":
        changed = Coded.of(map(change, self.values))
        return Coded(changed.codes[self.codes], changed.values)

    def rows_with(self, value: str) -> Array:
        return self.codes == self.values.index(value) if value in self.values else np.zeros(len(self.codes), bool)

    def first_row(self, code: int) -> int:
        return int((self.codes == code).argmax())


@dataclass(frozen=True)
class Records:
    """Columns by role. An empty cell is NaN, and weekdays are bit masks."""

    source: str
    names: dict[str, Coded]
    numbers: dict[str, Floats]
    place: Callable[[int, str], str]  # a record and a role, as "row 7, column 'Qty'"
    notes: tuple[str, ...] = ()

    def error(self, record: int, role: str, complaint: str) -> InputError:
        return InputError(f"{self.source}, {self.place(record, role)}: {complaint}")

    def noting(self, *notes: str) -> "Records":
        return replace(self, notes=(*self.notes, *notes))

    def take(self, rows: Ints) -> "Records":
        return replace(
            self,
            names={role: column.take(rows) for role, column in self.names.items()},
            numbers={role: column[rows] for role, column in self.numbers.items()},
            place=lambda record, role: self.place(int(rows[record]), role),
        )

    def require_sense(self) -> None:
        """Refuse empty names and numbers that no problem can hold."""
        for role, names in self.names.items():
            if (record := first_true(names.rows_with(""))) is not None:
                raise self.error(record, role, f"the {role} is empty. Name it, or delete the row.")
        for role, values in self.numbers.items():
            faults = [
                (values < 0, "is negative. Write zero or more."),
                (values > LARGEST_NUMBER, f"is too large. Write a finite number up to {LARGEST_NUMBER:g}."),
            ]
            if role == "demand":
                faults.append((np.isnan(values), "is empty or not a number. Write a number, or 0 for no demand."))
            if role in UPPER_LIMITS:
                faults[1] = (values == 0, "would allow no delivery. Leave the cell empty for no limit.")
            for wrong, complaint in faults:
                if (record := first_true(wrong)) is not None:
                    value = "" if np.isnan(values[record]) else f" {values[record]:g}"
                    raise self.error(record, role, f"{role}{value} {complaint}")

    def require_unique(self, *roles: str, remedy: str) -> None:
        key = np.ravel_multi_index(
            [self.names[role].codes for role in roles], [max(1, len(self.names[role].values)) for role in roles]
        )
        order = np.argsort(key, kind="stable")
        if len(again := order[1:][np.diff(key[order]) == 0]):
            record = int(again.min())
            what = ", ".join(f"{role} {self.names[role][record]}" for role in roles)
            first = self.place(int((key == key[record]).argmax()), roles[-1])
            raise self.error(record, roles[-1], f"{what} is listed twice, first at {first}. {remedy}")


def weekday_masks(column: Coded, error: Callable[[int, str], InputError]) -> Floats:
    masks = np.full(len(column.values), np.nan)
    for code, text in enumerate(column.values):
        if text.strip():
            try:
                masks[code] = weekday_mask(parse_weekdays(text))
            except InputError as complaint:
                raise error(column.first_row(code), str(complaint)) from None
    return masks[column.codes]
