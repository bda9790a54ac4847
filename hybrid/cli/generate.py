"""`mmrsp generate`."""

import re
import sys
from typing import Any

from hybrid.cli.terminal import say
from mmrsp.errors import InputError
from mmrsp.generate import generate_problem
from mmrsp.reports.csv_tables import write_demand_csv
from mmrsp.reports.files import atomic, require_writable
from mmrsp.support.text import counted


def run(given: dict[str, Any]) -> int:
    if not (size := re.fullmatch(r"([0-9]{1,9})[xX]([0-9]{1,9})", given["size"])):
        raise InputError(f"{given['size']!r} is not a size. Write items by buyers, such as 26x15.")
    if path := given.get("out"):
        if path.suffix.lower() != ".csv":
            raise InputError(f"{path}: generate writes CSV. End the name in .csv.")
        require_writable(path)
    problem = generate_problem(int(size[1]), int(size[2]), given.get("seed", 1))
    if path is None:
        write_demand_csv(problem, sys.stdout)
    else:
        with atomic(path) as partial, partial.open("w", encoding="utf-8", newline="") as out:
            write_demand_csv(problem, out)
        say(f"Wrote {counted(len(problem.items), 'item')} by {counted(len(problem.buyers), 'buyer')} to {path}")
    return 0
