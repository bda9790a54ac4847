"""The result as JSON."""

import json
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from mmrsp.arrays import chunks
from mmrsp.result import Result

LINE = '{"buyer": %s, "item": %s, "cycle": %d, "first_period": %d}'


def write_json(result: Result, out: TextIO, **more: Any) -> None:
    """One line per field and per pair. Each name is encoded once, which is what makes large plans quick."""
    out.write("{\n")
    for name, value in (result.summary() | more).items():
        out.write(f' "{name}": {json.dumps(value, allow_nan=False)},\n')
    out.write(' "plan": [')
    if (plan := result.plan) is not None:
        problem = result.problem
        buyers, items = (np.array(list(map(json.dumps, names)), object) for names in (problem.buyers, problem.items))
        for rows in chunks(len(plan), 50_000):
            columns = (
                buyers[problem.buyer_of[rows]],
                items[problem.item_of[rows]],
                plan.cycle[rows],
                plan.first_period[rows],
            )
            lines = map(LINE.__mod__, zip(*(column.tolist() for column in columns), strict=True))
            out.write((",\n  " if rows.start else "\n  ") + ",\n  ".join(lines))
    out.write("\n ]\n}\n")


def write_json_file(result: Result, path: Path) -> None:
    with path.open("w", encoding="utf-8") as out:
        write_json(result, out)
