"""Sentences and labels that the screen, the workbook and the page share."""

import numpy as np

from mmrsp.cost import CostParts, visit_bits
from mmrsp.explain.baselines import Baseline
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import Result
from mmrsp.schedule.rhythms import count_days
from mmrsp.support.text import amount, counted


def verdict(result: Result) -> str:
    if result.status == "infeasible":
        return "No plan can keep these limits."
    stopped = "Interrupted" if result.interrupted else "Stopped"
    if result.cost is None:
        return f"{stopped} after {result.seconds:.1f} s with no plan found. One may still exist."
    if result.lower_bound is None:
        return f"This plan keeps every rule, and costs {result.cost:,.2f}."
    if result.status == "optimal":
        return f"Optimal plan: cost {result.cost:,.2f}, proven the cheapest in {result.seconds:.2f} s."
    gap = "" if result.gap is None else f", at most {result.gap:.2%} above the cheapest possible"
    return f"Feasible plan: cost {result.cost:,.2f}{gap}. {stopped} after {result.seconds:.1f} s."


def scope(problem: Problem) -> str:
    return (
        f"{counted(len(problem.buyers), 'buyer')}, {counted(len(problem.items), 'item')}, "
        f"{counted(problem.pair_count, 'pair')}, {counted(problem.horizon, 'period')}"
    )


def settings_words(problem: Problem) -> str:
    values = {name: value for name, value in problem.settings.to_dict().items() if value is not None}
    return ", ".join(f"{name} {value:{'.12g' * isinstance(value, float)}}" for name, value in values.items())


def cost_rows(parts: CostParts) -> list[tuple[str, float, str]]:
    """Each part's label, its cost, and what it is charged on."""
    return [
        ("Holding stock", parts.holding, ""),
        ("Order lines (minor)", parts.minor, counted(parts.order_lines, "line")),
        ("Delivery days (major)", parts.major, counted(parts.delivery_days, "day")),
        ("Visits (routing)", parts.routing, counted(parts.visits, "visit")),
    ]


def rhythms(problem: Problem, plan: Plan) -> list[tuple[str, list[str]]]:
    """How often buyers are visited, most often first, each with the buyers' names."""
    visits = count_days(visit_bits(problem, plan.numbers(problem.rhythms)[None], problem.rhythms))[0]
    shortest = np.minimum.reduceat(plan.cycle, problem.starts[:-1])
    regular = visits == np.maximum.reduceat(plan.deliveries(problem.horizon), problem.starts[:-1])
    groups: dict[str, list[str]] = {}
    for buyer in np.argsort(-visits, kind="stable").tolist():
        every = "every period" if shortest[buyer] == 1 else f"every {shortest[buyer]} periods"
        label = counted(int(visits[buyer]), "visit") + (f", {every}" if regular[buyer] else ", unevenly spaced")
        groups.setdefault(label, []).append(problem.buyers[buyer])
    return list(groups.items())


def some(names: list[str], room: int = 40) -> str:
    """As many of the names as fit, and how many more there are."""
    count = max(1, int(np.searchsorted(np.cumsum([len(name) + 2 for name in names[:room]]), room + 2, "right")))
    return ", ".join(names[:count]) + (f" and {len(names) - count:,} more" if len(names) > count else "")


def saving_words(baseline: Baseline) -> str:
    share = f" ({abs(baseline.saving) / baseline.cost:.1%})" if baseline.cost else ""
    words = f"the plan {'saves' if baseline.saving > 0 else 'costs an extra'} {abs(baseline.saving):,.2f}{share}"
    if abs(baseline.saving) <= 1e-9 * baseline.cost:
        words = "the plan costs the same"
    return words if baseline.keeps_limits else f"breaks the limits ({baseline.broken_rule}); {words}"


def limits_cost(result: Result) -> str | None:
    if result.pressure is None or result.cost is None:
        return None
    free = result.pressure.cost_without_limits
    extra, best = result.cost - free, "the optimum" if result.pressure.proven else "the best plan found"
    if extra <= 1e-6 * free:
        return f"The limits cost nothing: {best} without them costs the same."
    share = f" ({extra / free:+.1%})" if free else ""
    return f"The limits cost {extra:,.2f}{share} against {best} without them, {free:,.2f}."


def remarks(result: Result) -> list[str]:
    """Everything that is said in sentences below the figures."""
    done = result.levelling
    if done is None:
        return [*result.reasons, *result.notes]
    if done.peak_after == done.peak_before:
        return [f"The peak day's load is {amount(done.peak_after)}; levelling cannot lower it for free.", *result.notes]
    return [
        f"Levelling lowered the peak day's load from {amount(done.peak_before)} to {amount(done.peak_after)} "
        f"at no cost. That takes an opening stock of {amount(done.opening_stock_after)} units, against "
        f"{amount(done.opening_stock_before)} with --no-level.",
        *result.notes,
    ]
