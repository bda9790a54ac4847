"""Plans, deliveries and problems as CSV."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from mmrsp.problem import Problem
from mmrsp.reports.columns import Column, Table, delivery_tables, names, plan_table
from mmrsp.result import Result
from mmrsp.support.arrays import chunks
from mmrsp.support.text import guard

_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ ')


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.12g}"
    text = guard(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_tables(out: TextIO, blocks: Iterable[Table]) -> None:
    """Write blocks of rows under the first block's headers."""
    for index, block in enumerate(blocks):
        if index == 0:
            out.write(",".join(block) + "\r\n")
        columns = [(np.array(list(map(_cell, column.values)), object), column.codes) for column in block.values()]
        for rows in chunks(len(columns[0][1]), 50_000):
            lines = map(",".join, zip(*(cells[codes[rows]].tolist() for cells, codes in columns), strict=True))
            out.write("\r\n".join(lines) + "\r\n")


def write_plan_csv(result: Result, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        write_tables(out, [plan_table(result.calendar)])


def write_deliveries_csv(result: Result, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        write_tables(out, delivery_tables(result.calendar))


def write_demand_csv(problem: Problem, out: TextIO) -> None:
    numbers = {"demand": Column.of(problem.demand), "unit_value": Column.of(problem.unit_value)}
    write_tables(out, [names(problem) | numbers])
