"""Read a problem from a long CSV table."""

import csv
import math
from os import PathLike

import numpy as np

from mmrsp.arrays import Floats
from mmrsp.errors import InputError
from mmrsp.problem import Problem
from mmrsp.settings import Settings
from mmrsp.tables.assemble import assemble
from mmrsp.tables.records import BUYER_COLUMNS, PAIR_COLUMNS, Coded, Records, weekday_masks

FilePath = str | PathLike[str]


def read_problem(
    demand: FilePath,
    settings: Settings | None = None,
    *,
    items: FilePath | None = None,
    buyers: FilePath | None = None,
) -> Problem:
    """Read a demand table, with the item and buyer tables that add columns to it."""
    records = read_records(demand, ("buyer", "item"), ("demand",), PAIR_COLUMNS + BUYER_COLUMNS)
    masters = {
        key: read_records(path, (key,), (), optional)
        for key, path, optional in (("item", items, PAIR_COLUMNS), ("buyer", buyers, BUYER_COLUMNS))
        if path is not None
    }
    return assemble(records, settings or Settings(), masters)


def read_records(path: FilePath, keys: tuple[str, ...], needed: tuple[str, ...], optional: tuple[str, ...]) -> Records:
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            numbered = [(number, row) for number, row in enumerate(csv.reader(file), 1) if any(row)]
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path}: is not a UTF-8 CSV file ({error}). Save it as one.") from None
    header = [name.strip().lower() for name in numbered.pop(0)[1]] if numbered else []
    if missing := [role for role in keys + needed if role not in header]:
        raise InputError(f"{path}, row 1: there is no {missing[0]} column. It needs {', '.join(keys + needed)}.")
    for number, row in numbered:
        if len(row) != len(header):
            raise InputError(f"{path}, row {number}: {len(row)} cells under {len(header)} headers. Check its commas.")

    def column(role: str) -> Coded:
        index = header.index(role)
        return Coded.of(row[index].strip() for _, row in numbered)

    def place(record: int, role: str) -> str:
        return f"row {numbered[record][0]}, column '{role}'"

    def numbers(role: str) -> Floats:
        def error(record: int, why: str) -> InputError:
            return InputError(f"{path}, {place(record, role)}: {why}")

        cells = column(role)
        if role == "weekdays":
            return weekday_masks(cells, error)
        values = np.full(len(cells.values), np.nan)
        for code, text in enumerate(cells.values):
            try:
                if text and not math.isfinite(value := float(text)):
                    raise ValueError
            except ValueError:
                raise error(cells.first_row(code), f"{text!r} is not a number. Write one such as 12.5.") from None
            values[code] = value if text else np.nan
        return values[cells.codes]

    present = [role for role in needed + optional if role in header]
    return Records(str(path), {role: column(role) for role in keys}, {role: numbers(role) for role in present}, place)
