"""The sentences and labels about a result that the screen, the workbook and the page share."""

from collections import Counter
from typing import NamedTuple

from mmrsp.cost import CostParts
from mmrsp.explain.baselines import Baseline
from mmrsp.explain.changes import Call, Changes
from mmrsp.explain.tour_figures import KindUse
from mmrsp.problem import Problem
from mmrsp.reports.limit_wording import rule_name
from mmrsp.result_data import ResultData
from mmrsp.roads import Roads
from mmrsp.schedule.words import date_of, say_day
from mmrsp.support.notes import without_checks
from mmrsp.support.text import amount, counted

HALF_A_CENT = 0.005  # less than this is shown as 0.00
FIGURE_NAMES = {
    "visits": "Visits",
    "order_lines": "Order lines",
    "delivery_days": "Delivery days",
    "stock_value": "Mean value of stock",
    "tours": "Tours",
    "distance": "Distance",
}
SAME_COST = 1e-9  # costs that differ by this share differ only by rounding

# Outside this range, --periods-per-year counts something other than days, such as weeks or shifts.
FEWEST_DAYS_A_YEAR = 200
MOST_DAYS_A_YEAR = 366


class CostRow(NamedTuple):
    label: str
    cost: float
    charged_on: str = ""


class ChangeRow(NamedTuple):
    buyer: str
    change: str
    days: str  # or vehicles, before and now
    saving: str


def verdict(result: ResultData) -> str:
    """Say in one sentence whether there is a plan, and what it costs."""
    if result.status == "infeasible":
        return "No plan can keep these limits."
    if result.cost is None:
        return "No plan was found, though one may still exist."
    if result.lower_bound is None:
        return f"This plan keeps every rule, and costs {result.cost:,.2f}."
    if result.status == "optimal":
        return f"Optimal plan: it costs {result.cost:,.2f}, and no plan can cost less."
    return f"Feasible plan: it keeps every rule, and costs {result.cost:,.2f}."


def how_near_the_minimum(result: ResultData) -> list[str]:
    """Say how much cheaper a plan could be, where this one is not proven the cheapest."""
    if result.status != "feasible" or result.gap is None:
        return []
    sentences = [
        f"No plan can cost less than {result.lower_bound:,.2f}, so this one is at most {result.gap:.2%} above the "
        "cheapest possible."
    ]
    if result.problem.has_tours:  # the bound sees only part of the driving
        sentences.append("With tours, the true minimum is probably much nearer to this plan's cost.")
    return sentences


def how_the_search_ended(result: ResultData) -> list[str]:
    """Say how long the search took, unless there was none or the plan is impossible."""
    if result.lower_bound is None:
        return []
    if result.status == "optimal":
        return [f"Finding and proving it took {result.seconds:.2f} s."]
    if result.interrupted:
        return [f"Interrupted: the search was cut short after {result.seconds:.1f} s."]
    return [f"The search stopped after {result.seconds:.1f} s."]


def period_noun(problem: Problem) -> str:
    """Return the planner's word for a period. It is a day, unless --periods-per-year makes it something else."""
    if problem.settings.week.has_days_off:
        return "working day"
    if problem.speaks_in_weekdays or FEWEST_DAYS_A_YEAR <= problem.settings.year <= MOST_DAYS_A_YEAR:
        return "day"
    return "period"


def horizon_words(problem: Problem) -> str:
    """Return the horizon, as in "20 working days"."""
    return counted(problem.horizon, period_noun(problem))


def every_cycle(problem: Problem, cycle: int) -> str:
    """Return a cycle, as in "every 10 days"."""
    noun = period_noun(problem)
    return f"every {noun}" if cycle == 1 else f"every {counted(cycle, noun)}"


def scope(problem: Problem) -> str:
    """Say how large the problem is."""
    return (
        f"The plan covers {horizon_words(problem)} for {counted(len(problem.buyers), 'buyer')} and "
        f"{counted(len(problem.items), 'item')}, in {counted(problem.pair_count, 'combination')}."
    )


def length_words(problem: Problem, length: float) -> str:
    """Return a length that is driven. Its unit is known only if it comes from latitudes and longitudes."""
    roads = problem.roads
    if roads is not None and roads.on_globe and roads.matrix is None:
        return f"{length:,.0f} km"
    return f"a distance of {length:,.1f}"


def short_name(problem: Problem, period: int) -> str:
    """Name a period as in "Tue 12 Jan", "Tue of week 2" or "day 8"."""
    if problem.speaks_in_weekdays:
        return say_day(problem.settings.week, period)
    return f"{period_noun(problem)} {period}"


def dated_name(problem: Problem, period: int) -> str:
    """Name a period at the head of a printed page, with its year if it has a date."""
    week = problem.settings.week
    name = short_name(problem, period)
    if week.start_date is None:
        return name[0].upper() + name[1:]
    year = f" {date_of(week, period).year}"
    return name.removesuffix(year) + year


def depot_names(roads: Roads) -> tuple[str, ...]:
    """Return the depots' labels on a map. A single one may be known only by its coordinates."""
    return roads.depots if len(roads.depots) > 1 else ("Depot",)


def cost_heading(problem: Problem) -> str:
    return f"Cost over {horizon_words(problem)}"


def cost_rows(problem: Problem, parts: CostParts) -> list[CostRow]:
    """Return the parts of the cost, without their total."""
    fleet_costs = parts.fleet_costs
    visits = max(0.0, parts.routing - sum(fleet_costs.values()))
    rows = [CostRow("Holding stock", parts.holding - parts.safety)]
    if problem.has_safety_stock:
        rows.append(CostRow("Safety stock", parts.safety, f"safety factor {problem.settings.safety_factor:.3g}"))
    rows += [
        CostRow("Order lines (minor)", parts.minor, counted(parts.order_lines, "line")),
        CostRow("Delivery days (major)", parts.major, counted(parts.delivery_days, "day")),
        CostRow("Visits (routing)", visits, counted(parts.visits, "visit")),
    ]
    if problem.has_tours:
        rows.append(CostRow("Tours (routing)", fleet_costs["tours"], counted(parts.tours, "tour")))
        rows.append(CostRow("Driving (routing)", fleet_costs["driving"], length_words(problem, parts.distance)))
    if "shifts" in fleet_costs:
        rows.append(CostRow("Shifts (routing)", fleet_costs["shifts"], "each vehicle's day_cost"))
    if "hours" in fleet_costs:
        rows.append(CostRow("Hours (routing)", fleet_costs["hours"], "each vehicle's hour_cost"))
    of_vehicles = problem.settings.vehicle_change_cost * parts.reassigned
    if problem.has_change_cost:
        rows.append(CostRow("Changes of day", max(0.0, parts.change - of_vehicles), counted(parts.moved, "buyer")))
    if problem.has_vehicle_change_cost:
        rows.append(CostRow("Changes of vehicle", of_vehicles, counted(parts.reassigned, "stop")))
    return rows


def kind_rows(uses: list[KindUse]) -> list[tuple[str, ...]]:
    """Return the use of each kind of vehicle, under a row of headings."""
    rows: list[tuple[str, ...]] = [("kind", "shifts", "most a day", "tours", "full", "hours", "distance", "cost")]
    for use in uses:
        shifts = f"{use.shifts:,}" if use.available is None else f"{use.shifts:,} of {use.available:,}"
        fill = "" if use.fill is None else f"{use.fill:.0%}"
        figures = (f"{use.hours:,.1f}", f"{use.distance:,.0f}", f"{use.cost:,.2f}")
        rows.append((use.vehicle, shifts, f"{use.most_a_day:,}", f"{use.tours:,}", fill, *figures))
    return rows


def kind_words(use: KindUse) -> str:
    """Say the same of one kind in a line, without its cost."""
    shifts = counted(use.shifts, "shift") + ("" if use.available is None else f" of {use.available:,}")
    tours = counted(use.tours, "tour") + ("" if use.fill is None else f", {use.fill:.0%} full")
    return f"{shifts}; {tours}; {use.hours:,.1f} hours; distance {use.distance:,.0f}"


def saving_words(baseline: Baseline) -> str:
    """Return what the plan does against a baseline, as in "saves 259.27 (3.9%)"."""
    difference = abs(baseline.saving)
    if difference <= SAME_COST * baseline.cost:
        return "costs the same"
    figure = f"{difference:,.2f}"
    if baseline.cost:
        figure += f" ({difference / baseline.cost:.1%})"
    return f"saves {figure}" if baseline.saving > 0 else f"costs {figure} more"


def comparison(baseline: Baseline) -> list[str]:
    """Say what the plan saves against a baseline, and then any figures that it has and any rule that it breaks."""
    sentences = [f"The plan {saving_words(baseline)}."]
    for name, (own, of_plan) in baseline.figures.items():
        sentences.append(f"{FIGURE_NAMES[name]}: {own:,.0f}, against the plan's {of_plan:,.0f}.")
    if baseline.broken_rule is not None:
        sentences.append(f"This alternative breaks a rule ({rule_name(baseline.broken_rule)}).")
    return sentences


def changes_headline(changes: Changes) -> str:
    counts = Counter(call.change for call in changes.buyers)
    tallies = [f"{counted(changes.unchanged, 'buyer')} on the same days", f"{counts['moved']:,} moved"]
    tallies += [f"{counts[change]:,} {change}" for change in ("new", "gone") if counts[change]]
    headline = f"What changed: {', '.join(tallies)}"
    if changes.kept_stops is None:
        return headline
    handed_over = sum(len(handover.periods) for handover in changes.vehicles)
    return f"{headline}; {counted(changes.kept_stops, 'stop')} with the same vehicle, {handed_over:,} with another"


def change_rows(changes: Changes, arrow: str = "->") -> list[ChangeRow]:
    """Return each buyer that has moved, is new or has gone, with what the move saved, and each change of vehicle."""
    rows = []
    for call in changes.buyers:
        days = f" {arrow} ".join(filter(None, (call.was, call.now)))
        rows.append(ChangeRow(call.buyer, call.change, days, _saving_of_move(call)))
    for handover in changes.vehicles:
        vehicles = f"{handover.was} {arrow} {handover.now}, on {counted(len(handover.periods), 'day')}"
        charge = f"is charged {handover.cost:,.2f}" if handover.cost else ""
        rows.append(ChangeRow(handover.buyer, "vehicle", vehicles, charge))
    return rows


def _saving_of_move(call: Call) -> str:
    if call.saving is None:
        return ""
    if abs(call.saving) < HALF_A_CENT:
        return "costs the same"
    if call.saving > 0:
        return f"saves {call.saving:,.2f}"
    return f"costs {-call.saving:,.2f} more"


def remarks(result: ResultData) -> list[str]:
    """Return all that is said in sentences below the figures. The CHECKs stand above them."""
    return [*result.reasons, *_levelling_remarks(result), *without_checks(result.notes)]


def _levelling_remarks(result: ResultData) -> list[str]:
    levelling = result.levelling
    if levelling is None:
        return []
    if levelling.peak_after != levelling.peak_before:
        return [
            f"Spreading the deliveries lowered the busiest day's load from {amount(levelling.peak_before)} to "
            f"{amount(levelling.peak_after)} at no cost. That takes an opening stock of "
            f"{amount(levelling.opening_stock_after)} units, against {amount(levelling.opening_stock_before)} with "
            "--no-level."
        ]
    if result.problem.saved:  # levelling leaves saved rhythms alone, so it hardly tried
        return []
    return [
        f"The busiest day has a load of {amount(levelling.peak_after)}. No way was found to lower that at no cost by "
        "spreading the deliveries."
    ]
