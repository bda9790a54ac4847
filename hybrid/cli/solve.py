"""`mmrsp solve`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hybrid.cli import INFEASIBLE, INTERRUPTED, NO_PLAN
from hybrid.cli.live import describe, live_line
from hybrid.cli.terminal import say, signals_caught, signals_deferred, warn
from hybrid.request import Request
from mmrsp.errors import InputError
from mmrsp.reports.json_result import write_json
from mmrsp.reports.screen import screen
from mmrsp.reports.write import needs_plan, require_output, write_result


def run(given: dict[str, Any]) -> int:
    outputs, as_json = given.pop("out", []), given.pop("json", False)
    request = Request(given.pop("demand"), given)
    for path in outputs:
        require_output(path)
    require_apart(outputs, request.inputs)
    problem = request.read()
    warn(*problem.notes)
    with signals_deferred():
        solver = request.solver(problem)

    with signals_caught() as stop:
        with live_line() as show:
            result = solver(progress=lambda now: show(describe(now)), stop=stop)
        written = [path for path in outputs if result.plan is not None or not needs_plan(path)]
        try:
            for path in written:
                write_result(result, path)
        finally:  # a file that cannot be written must not cost the answer
            if as_json:
                write_json(result, sys.stdout)
            if result.plan is None:
                warn(*screen(result))
            elif not as_json:
                say(*screen(result))
        if not as_json:
            say(*(f"Wrote {path}" for path in written))
    if stop.is_set():
        return INTERRUPTED
    return {"infeasible": INFEASIBLE, "unknown": NO_PLAN}.get(result.status, 0)


def require_apart(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    for path in outputs:
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: is also an input, and would be overwritten. Choose another path.")
