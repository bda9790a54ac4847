"""`mmrsp evaluate`."""

import json
import sys
from collections import Counter
from dataclasses import replace
from typing import Any

from hybrid.cli import INFEASIBLE
from hybrid.cli.outputs import Outputs
from hybrid.cli.terminal import say, warn
from hybrid.request import Request
from mmrsp.check import Violation, check_plan
from mmrsp.cost import CostParts, cost_parts
from mmrsp.errors import InputError
from mmrsp.problem import Problem
from mmrsp.reports.json_result import write_json
from mmrsp.reports.screen import cost_table, screen
from mmrsp.reports.wording import settings_words
from mmrsp.result import Result
from mmrsp.support.text import counted
from mmrsp.tables.plans import SavedPlan

MOST_SHOWN = 50  # of each rule


def run(given: dict[str, Any]) -> int:
    if "plan" not in given:
        raise InputError("evaluate needs --plan FILE, a .csv, .xlsx or .json plan.")
    outputs, path = Outputs(given), given.pop("plan")
    request = Request(given.pop("demand"), given)
    outputs.require_possible([*request.inputs, path])
    problem, _, current = request.read_all()
    saved = SavedPlan(path, problem, given.get("encoding"))
    problem = replace(problem, notes=tuple(dict.fromkeys((*problem.notes, *saved.notes))))
    if problem.saved is None and saved.listed.any():
        problem = replace(problem, carried=saved.stock())
    warn(*problem.notes, *saved.records.notes)
    warn(f"Costed under this command's settings, not any saved with the plan: {settings_words(problem)}.")

    broken = [Violation("pairs", message) for message in saved.mismatches()]
    plan = saved.completed() if saved.listed.any() else saved.plan
    costable = saved.listed.all() and not len(plan.malformed(problem.horizon))
    if problem.has_tours and plan.tours is None and costable:
        from ga.routing import route

        problem = replace(problem, notes=(*problem.notes, f"{path}: has no tours, so its days were routed first."))
        warn(problem.notes[-1])
        plan = route(problem, plan)
    if saved.listed.any():
        broken += [each for each in check_plan(problem, plan) if each.rule != "tours" or plan.tours is not None]
    parts = cost_parts(problem, plan) if costable else None
    if broken or parts is None:
        _report_broken(problem, broken, parts, outputs.as_json)
        return INFEASIBLE

    result = Result(
        problem=problem,
        status="feasible",
        cost=parts.total,
        lower_bound=None,
        seconds=0,
        plan=plan,
        current=current,
    )
    written = outputs.write(result)
    if outputs.as_json:
        write_json(result, sys.stdout, violations=[])
    else:
        say(*screen(result), *written)
    return 0


def _report_broken(problem: Problem, broken: list[Violation], parts: CostParts | None, as_json: bool) -> None:
    lines, seen = [f"This plan breaks {counted(len(broken), 'rule')}:"], Counter[str]()
    for each in broken:
        seen[each.rule] += 1
        lines += [f"- {each}"] * (seen[each.rule] <= MOST_SHOWN)
    lines += [
        f"- and {n - MOST_SHOWN:,} more on {rule}; --json lists all" for rule, n in seen.items() if n > MOST_SHOWN
    ]
    lines += ["To have the days routed afresh, delete the plan's tours."] * ("tours" in seen)
    if as_json:
        violations = [{"rule": each.rule, "message": each.message} for each in broken]
        report = {"format_version": 1, "status": "infeasible", "cost": parts and parts.total}
        print(json.dumps(report | {"violations": violations}, indent=1))
        warn(*lines)
    else:
        say(
            *lines,
            "",
            *(
                cost_table(problem, parts)
                if parts
                else ["It has no cost until every pair has a valid cycle and first period."]
            ),
        )
