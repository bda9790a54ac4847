"""Plans and problems as CSV."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from mmrsp.arrays import Array, Ints, chunks
from mmrsp.problem import Problem
from mmrsp.result import Result
from mmrsp.text import guard


def name_column(names: Sequence[str], codes: Ints) -> Array:
    return np.array(list(map(guard, names)), object)[codes]


def number_column(values: Array) -> Array:
    """Numbers as short text, each distinct one formatted once."""
    distinct, codes = np.unique(values, return_inverse=True)
    return np.array(list(map("%.12g".__mod__, distinct.tolist())), object)[codes]


def write_columns(out: TextIO, blocks: Iterable[dict[str, Array]]) -> None:
    """Write blocks of rows under the first block's headers."""
    writer = csv.writer(out)
    for index, block in enumerate(blocks):
        if index == 0:
            writer.writerow(block)
        for rows in chunks(len(next(iter(block.values()))), 50_000):
            writer.writerows(zip(*(column[rows].tolist() for column in block.values()), strict=True))


def pair_columns(problem: Problem) -> dict[str, Array]:
    return {"buyer": name_column(problem.buyers, problem.buyer_of), "item": name_column(problem.items, problem.item_of)}


def write_plan_csv(result: Result, path: Path) -> None:
    problem, plan = result.problem, result.plan
    assert plan is not None
    columns = {
        **pair_columns(problem),
        "cycle": plan.cycle,
        "first_period": plan.first_period,
        "deliveries": plan.deliveries(problem.horizon),
        "quantity": number_column(problem.quantity(plan.cycle)),
        "flags": np.array(["", "slow mover"], object)[problem.slow_movers.astype(int)],
    }
    with path.open("w", encoding="utf-8", newline="") as out:
        write_columns(out, [columns])


def write_demand_csv(problem: Problem, out: TextIO) -> None:
    numbers = {"demand": number_column(problem.demand), "unit_value": number_column(problem.unit_value)}
    write_columns(out, [pair_columns(problem) | numbers])
