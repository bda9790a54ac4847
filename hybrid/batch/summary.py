"""A batch's comparison: a row for each job, as CSV and as a page."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from hybrid.batch.jobs import Job
from hybrid.request import FILES
from mmrsp.errors import flag
from mmrsp.explain.baselines import CURRENT
from mmrsp.reports.charts import Chart, labelled_axis, template
from mmrsp.support.text import guard

Row = dict[str, Any]
PARTS = ("holding", "minor", "major", "routing")
FIGURES = ("delivery_days", "visits", "peak_load", "seconds")
MOST_LINES = 8  # the colours that can be told apart
MOST_ROWS = 2000  # on the page


def row_for(job: Job, status: str, error: str = "", summary: Row | None = None, path: Path | None = None) -> Row:
    summary, options = summary or {}, {*job.common, *job.varied}
    if summary and summary["cost"] is None:
        error = " ".join(summary["reasons"]) or ("No plan exists." if status == "infeasible" else "No plan in time.")
    moved = sum(each["change"] == "moved" for each in summary["changes"]["buyers"]) if "changes" in summary else None
    savings = {each["name"]: each["saving"] for each in summary.get("baselines", ())}
    return {
        "demand": str(job.demand),
        **{name: str(job.common[name]) for name in FILES if job.common.get(name) is not None},
        **job.labels,
        "status": status,
        "cost": summary.get("cost"),
        "lower_bound": summary.get("lower_bound"),
        "relative_gap": summary.get("gap"),
        **{f"cost_{part}": (summary.get("cost_parts") or {}).get(part) for part in PARTS},
        **(
            {"cost_change": (summary.get("cost_parts") or {}).get("change"), "moved": moved}
            if "start_from" in options
            else {}
        ),
        **{name: summary.get(name) for name in FIGURES},
        **({"saving": savings.get(CURRENT)} if "compare" in options else {}),
        "error": error,
        "result": path.name if path else "",
    }


def as_csv(rows: Sequence[Row]) -> str:
    writer = csv.writer(out := io.StringIO())
    writer.writerow(rows[0])
    writer.writerows([guard(cell) if isinstance(cell, str) else cell for cell in row.values()] for row in rows)
    return out.getvalue()


def comparison(rows: Sequence[Row], varied: Sequence[str]) -> tuple[list[list[str]], str]:
    """The header and rows that people read, and each column's alignment."""
    forms = {"cost": ",.2f", "relative_gap": ".2%", "delivery_days": ",", "visits": ",", "peak_load": ",.0f"}
    header = ["demand", *(flag(name)[2:] for name in varied), "status", "cost", "gap", "days", "visits", "peak load"]
    for name, form in (("moved", ","), ("saving", ",.2f")):
        if name in rows[0]:
            forms, header = forms | {name: form}, [*header, name]
    lines = [
        [row[name] for name in ("demand", *varied, "status")]
        + ["" if row[name] is None else format(row[name], form) for name, form in forms.items()]
        for row in rows
    ]
    return [header, *lines], "<" * (2 + len(varied)) + ">" * len(forms)


def as_page(rows: Sequence[Row], varied: Sequence[str], notes: Sequence[str]) -> str:
    solved = [row for row in rows if row["cost"] is not None]
    names = ["demand", *varied]
    plots = [_plot(solved, name, [n for n in names if n != name]) for name in varied or names] if solved else []
    (header, *lines), alignment = comparison(rows[:MOST_ROWS], varied)
    page: str = template("batch.html").render(
        rows=rows, solved=solved, plots=plots, header=header, lines=lines, alignment=alignment, notes=notes
    )
    return page


def _plot(rows: Sequence[Row], name: str, others: list[str]) -> dict[str, Any]:
    """Cost against one option. Lines are split by the others while colours last, and run through the medians."""
    labels = list(dict.fromkeys(row[name] for row in rows))
    axis: Any
    if name != "demand" and all(re.fullmatch(r"[0-9.]+(e[-+][0-9]+)?", label) for label in labels):
        places = {label: float(label) for label in labels}
        axis = list(places.values())
    else:
        places, axis = {label: index for index, label in enumerate(labels)}, labelled_axis(labels)
    split: list[str] = []
    for other in others:
        count = len({tuple(row[key] for key in (*split, other)) for row in rows})
        if other != "seed" and len({row[other] for row in rows}) > 1 and (count <= MOST_LINES or other == "demand"):
            split.append(other)
    costs: dict[str, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        line = ", ".join(row[key] if key == "demand" else f"{flag(key)[2:]} {row[key]}" for key in split) or "cost"
        costs[line][places[row[name]]].append(row["cost"])
    return {
        "chart": Chart.of(axis, [row["cost"] for row in rows], flag(name)[2:], "cost"),
        "dots": {line: sorted({(x, y) for x, ys in at.items() for y in ys}) for line, at in costs.items()},
        "medians": {line: sorted((x, median(ys)) for x, ys in at.items()) for line, at in costs.items()},
    }
