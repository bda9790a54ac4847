"""The result as one screen of plain text."""

import textwrap
from collections.abc import Sequence
from functools import partial

from mmrsp.cost import CostParts
from mmrsp.problem import Problem
from mmrsp.reports.wording import (
    change_rows,
    changes_headline,
    cost_rows,
    limit_words,
    limits_cost,
    remarks,
    saving_words,
    scope,
    service_groups,
    some,
    verdict,
)
from mmrsp.result import Result
from mmrsp.support.text import counted

MOST_RHYTHMS = 12
MOST_CALLS = 20
WIDTH = 100


def screen(result: Result) -> list[str]:
    lines = textwrap.wrap(verdict(result), WIDTH) if result.problem.has_tours else [verdict(result)]
    if result.cp2_objective is not None:
        lines.append(f"CP2's own objective is {result.cp2_objective:,.2f}. It undercounts days, and is not a cost.")
    if result.loads is None or result.parts is None:
        return lines + paragraphs(remarks(result))
    rivals = [(each.name, f"{each.cost:,.2f}", saving_words(each)) for each in result.baselines]
    lines += [scope(result.problem), "", *cost_table(result.problem, result.parts)]
    lines += ["", "Compared with", *table(rivals, "<><")] if rivals else []
    if result.changes:
        calls = change_rows(result.changes)
        lines += ["", changes_headline(result.changes), *table(calls[:MOST_CALLS], "<<<<")]
        lines += [f"  and {len(calls) - MOST_CALLS:,} more; the workbook and the page list all"] * (
            len(calls) > MOST_CALLS
        )
    lines += ["", "Who is served when"]
    groups = service_groups(result.problem, result.loads)
    if len(groups) > MOST_RHYTHMS:
        rest = [name for _, names in groups[MOST_RHYTHMS - 1 :] for name in names]
        groups[MOST_RHYTHMS - 1 :] = [("no more often", rest)]
    lines += table([(label, counted(len(names), "buyer"), some(names)) for label, names in groups], "<><")
    if result.pressure and (headline := limits_cost(result)):
        uses = [
            (limit_words(result.problem, use.limit), "binds" if use.binds else "slack", use.use)
            for use in result.pressure.limits
        ]
        lines += ["", headline, *table(uses, "<<<")]
    lines += paragraphs(remarks(result))
    stages = [
        (
            stage.name,
            f"at {stage.started:.2f} s",
            f"took {stage.seconds:.2f} s",
            _money("plan", stage.cost),
            _money("bound", stage.lower_bound),
        )
        for stage in result.stages
        if stage.name not in ("level", "stay")
    ]
    return [*lines, "", "Search", *table(stages, "<>><<")] if stages else lines


def paragraphs(texts: Sequence[str]) -> list[str]:
    wrap = partial(textwrap.wrap, width=WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
    return ["", *(line for text in texts for line in wrap(text))] if texts else []


def cost_table(problem: Problem, parts: CostParts) -> list[str]:
    rows = [
        (label, f"{cost:,.2f}", f"{cost / (parts.total or 1):.0%}", count)
        for label, cost, count in [*cost_rows(problem, parts), ("Total", parts.total, "")]
    ]
    return ["Cost over the horizon", *table(rows, "<>><")]


def table(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    """Indented columns, each aligned by its character in `alignment`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "".join(f"  {cell:{side}{width}}" for cell, side, width in zip(row, alignment, widths, strict=True)).rstrip()
        for row in rows
    ]


def _money(label: str, value: float | None) -> str:
    return "" if value is None else f"{label} {value:,.2f}"
