import datetime
import math
from pathlib import Path

import numpy as np
import pytest

import cp
import ga
import hybrid
from cp.outline import Bases, Outline
from cp.solver import solve_model
from ga.limited.spread import spread_plan
from hybrid.refine import Refiner
from mmrsp import InputError, Plan, Problem, Settings, check_plan, cost_parts, generate_problem
from mmrsp.bounds import frames
from mmrsp.bounds.priced import PricedBound
from mmrsp.calendar.levelling import level
from mmrsp.explain.conflicts import find_conflicts
from mmrsp.loads import Loads
from mmrsp.support.deadline import Deadline
from tests.oracle import DIVIDING, NOT_DIVIDING, Case, tiny_case

ROUTINGS = ["visits", "visits", "sqrt-day", "sqrt-horizon"]


def limited_case(seed):
    return tiny_case(seed, DIVIDING + NOT_DIVIDING + [(14, "2,7,14")], True, 1500, routing=ROUTINGS[seed % 4])


@pytest.mark.parametrize("seed", range(120))
def test_the_optimum_or_infeasibility_equals_enumeration(seed):
    case = limited_case(seed)
    problem, optimum = case.problem, case.optimum()
    for method in (hybrid, cp):
        result = method.solve(problem, time_limit=60, jobs=1)
        case.confirm(result, optimum)
        assert result.status != "feasible"
        assert bool(result.reasons) == math.isinf(optimum) or method is cp
    if not find_conflicts(problem):
        assert PricedBound(problem).bound(Deadline.after(60)) <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(200, 216))
def test_the_ga_alone_keeps_every_limit(seed):
    case = limited_case(seed)
    optimum, result = case.optimum(), ga.solve(case.problem, time_limit=0.2, jobs=1)
    if result.status == "unknown":
        assert result.reasons
    else:
        case.confirm(result, optimum)


@pytest.mark.parametrize("seed", range(300, 330))
def test_recombination_and_polish_keep_the_limits_and_never_lose_ground(seed):
    case = limited_case(seed)
    problem, plans = case.problem, case.feasible_plans(6)
    if not plans:
        assert hybrid.solve(problem, time_limit=60, jobs=1).status == "infeasible"
        return
    numbers = np.array([plan.numbers(problem.rhythms) for plan in plans])
    cost = case.walk_plan(plans[0])[0]
    finds = list(Refiner(problem, np.random.default_rng(seed)).improve(numbers, Deadline.after(60)))
    assert len(finds) >= 2
    for _, lanes, _ in finds:
        found, fine = case.walk_plan(Plan.on_rhythms(problem.rhythms, lanes))
        assert fine and found <= cost * (1 + 1e-4)
        cost = found


def three_pairs(columns=(), **options):
    rows = [
        {"buyer": "A", "item": "x", "demand": 4, "unit_value": 1} | dict(columns),
        {"buyer": "A", "item": "y", "demand": 4, "unit_value": 1},
        {"buyer": "B", "item": "x", "demand": 4, "unit_value": 1},
    ]
    rows[1] |= {name: rows[0][name] for name in ("weekdays", "max_visit_load") if name in rows[0]}
    costs = {"major_cost": 3, "visit_cost": 1, "holding_rate": 1, "periods_per_year": 12}
    return Case(rows, {"horizon": 12, "cycles": "1,2,3,4,6,12"} | costs | options)


FIVE_DAYS = {"workdays": "mon tue wed thu fri"}
SMALL_TRUCK = {"cycles": "2,4", "max_visit_load": 16, "holding_rate": 0.1}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (three_pairs(), three_pairs({"shelf_life": 3})),
        (three_pairs({"shelf_life": 4}), three_pairs({"shelf_life": 4}, **FIVE_DAYS)),
        (three_pairs(), three_pairs({"min_quantity": 30})),
        (three_pairs(), three_pairs({"max_quantity": 9})),
        (three_pairs(), three_pairs({"pack_size": 30})),
        (three_pairs(), three_pairs({"pack_size": 100})),  # a slow mover
        (three_pairs(), three_pairs({"weekdays": "wed"})),
        (three_pairs({"weekdays": "mon"}), three_pairs({"weekdays": "mon"}, start_date=datetime.date(2027, 1, 5))),
        (three_pairs(), three_pairs({"max_visit_load": 20})),
        (three_pairs(), three_pairs(max_visit_load=20)),
        (three_pairs(), three_pairs(max_day_load=40)),
        (three_pairs(max_day_load=72), three_pairs({"unit_load": 3}, max_day_load=72)),
        (three_pairs(), three_pairs(max_day_visits=1)),
        (three_pairs(**SMALL_TRUCK), three_pairs(**SMALL_TRUCK, sync=False)),
    ],
)
def test_each_limit_changes_the_plan(before, after):
    old, new = (hybrid.solve(case.problem, time_limit=60, jobs=1, level=False) for case in (before, after))
    assert not (after.walk_plan(old.plan)[1] and before.walk_plan(new.plan)[1])
    assert after.walk_plan(new.plan) == (pytest.approx(new.cost), True)
    assert new.status == "optimal"


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (three_pairs({"shelf_life": 1}, cycles="2,4"), ["buyer A, item x", "Raise shelf_life to 2"]),
        (three_pairs({"max_quantity": 5, "pack_size": 6}), ["buyer A, item x", "Raise max_quantity to 6"]),
        (three_pairs({"weekdays": "sat"}, **FIVE_DAYS), ["Buyer A", "sat", "workday"]),
        (three_pairs({"weekdays": "tue"}, cycles="2,3"), ["Buyer A", "tue", "whole weeks"]),
        (three_pairs({"pack_size": 40}, max_day_load=30), ["buyer A, item x", "--max-day-load to at least 80"]),
        (three_pairs(cycles="4", max_day_load=20), ["Buyer A", "2 items", "--no-sync", "at least 32"]),
        (three_pairs({"max_visit_load": 6}), ["Buyer A", "max_visit_load to at least 8"]),
        (three_pairs(max_day_load=10), ["144", "--max-day-load to at least 12"]),
        (three_pairs(cycles="1", max_day_visits=1), ["24 visits", "--max-day-visits to at least 2"]),
        (three_pairs(cycles="2", max_day_load=15.9, sync=False), ["nearest plan", "--max-day-load", "16"]),
    ],
)
def test_infeasibility_is_explained(case, expected):
    result = hybrid.solve(case.problem, time_limit=60, jobs=1)
    assert result.status == "infeasible"
    assert all(part in " ".join(result.reasons) for part in expected), result.reasons


def test_exit_codes_3_and_4(cli):
    Path("demand.csv").write_text("buyer,item,demand,unit_value\nA,x,4,1\nB,x,4,1\nC,x,4,1\n")
    done = cli("solve demand.csv --max-day-load 11 --json --out plan.csv")
    assert (done.code, done.json["status"], done.json["plan"]) == (3, "infeasible", [])
    assert "--max-day-load" in done.err and not Path("plan.csv").exists()
    done = cli("solve demand.csv --cycles 2 --max-day-load 15 --method ga --time-limit 0.2")
    assert done.code == 4
    assert "nearest plan breaks --max-day-load 15" in done.err and "by up to 1 " in done.err


def test_a_paper_model_refuses_what_it_cannot_express():
    with pytest.raises(InputError, match="cp1 cannot express --max-day-load"):
        hybrid.solve(three_pairs(max_day_load=40).problem, model="cp1")


@pytest.mark.parametrize("options", [{}, {"cycles": "all"}, {"routing": "sqrt-day"}, {"sync": False}])
def test_levelling_lowers_the_peak_and_nothing_else(options):
    problem = generate_problem(10, 8, settings=Settings(**options))
    plain, levelled = (hybrid.solve(problem, time_limit=60, level=level) for level in (False, True))
    before, after = Loads.of(problem, plain.plan), Loads.of(problem, levelled.plan)
    assert cost_parts(problem, levelled.plan) == cost_parts(problem, plain.plan)
    assert (after.visited == before.visited).all() and check_plan(problem, levelled.plan) == []
    assert (
        levelled.levelling.peak_after == after.day_load.max() < before.day_load.max() == levelled.levelling.peak_before
    )
    assert levelled.levelling.opening_stock_after == pytest.approx(problem.demand @ levelled.plan.first_period)
    assert plain.levelling is None


def test_the_summary_prices_the_limits_and_flags_slow_movers(cli):
    Path("demand.csv").write_text("buyer,item,demand\nA,x,9\nA,y,0.01\nB,x,7\n")
    Path("items.csv").write_text("item,unit_value,pack_size,shelf_life\nx,30,,400\ny,2,12,\n")
    Path("buyers.csv").write_text("buyer,weekdays\nA,mon-sat\n")
    words = "solve demand.csv --items items.csv --horizon 12 --max-day-visits 1 --jobs 1"
    limits = cli(words, "--json --out plan.csv").json["limits"]
    free = Problem.from_arrays([[9, 0.01], [7, 0]], [30, 2], settings=Settings(horizon=12))
    assert limits["cost_without_limits"] == pytest.approx(hybrid.solve(free).cost)
    assert {use["limit"] for use in limits["limits"] if use["binds"]} == {"max_day_visits"}
    assert Path("plan.csv").read_text().count("slow mover") == limits["slow_movers"] == 1
    out = " ".join(cli(words, "--buyers buyers.csv").out.split())
    assert all(part in out for part in ("The limits cost", "Slow movers: 1 pair", "Try --horizon 14"))


def test_a_buyer_column_must_agree_across_rows(cli):
    Path("demand.csv").write_text("buyer,item,demand,unit_value,weekdays\nA,x,1,1,mon\nA,y,1,1,tue\n")
    done = cli("solve demand.csv")
    assert done.code == 2
    assert "row 3" in done.err and "row 2" in done.err


def test_an_outline_finds_an_irregular_set_of_days():
    # One visit a day, and cycles held to 4, 6 and 6: no "r days in q" with q a cycle holds them, but 7 in 12 do.
    problem = Problem.from_arrays(
        np.eye(3), 1, shelf_life=[4, 6, 6], settings=Settings(horizon=12, cycles="4,6", max_day_visits=1)
    )
    bases = Bases(problem, toll=0)
    draft = solve_model(Outline(bases, None, bases.periods()[0], margin=0), Deadline.after(60)).plan
    assert check_plan(problem, draft) == []
    assert (sorted(draft.cycle), cost_parts(problem, draft).delivery_days) == ([4, 6, 6], 7)


def test_branching_gives_up_at_its_memory_cap_with_a_true_bound(monkeypatch):
    case = tiny_case(3, NOT_DIVIDING)
    monkeypatch.setattr(frames, "MOST_CELLS", 0)
    steps = list(frames.FrameSearch(case.problem, 2 * case.optimum(), Deadline.after(60)).search())
    assert [plan for _, plan in steps] == [None]
    assert steps[0][0] <= case.optimum()


@pytest.mark.parametrize("cycles", ["divisors", "7,14,28"])
def test_many_buyers_get_a_first_plan_that_keeps_every_limit(cycles):
    rng = np.random.default_rng(1)
    settings = Settings(horizon=84, cycles=cycles, max_day_visits=40, max_day_load=40_000, max_visit_load=9000)
    weekdays = rng.choice(["mon-sun", "mon-fri", "tue sat"], 300, p=[0.7, 0.2, 0.1])
    problem = Problem.from_arrays(rng.integers(1, 31, (300, 5)), [1, 3, 5, 9, 20], weekdays=weekdays, settings=settings)
    assert check_plan(problem, spread_plan(problem, Deadline.after(3600))) == []


def test_levelling_takes_no_visit_over_its_limit():
    # B makes day 0 the peak. A's slow item would rather ride on day 1, but that visit is full.
    settings = Settings(horizon=4, sync=False)
    demand = [[1, 4, 1], [50, 0, 0]]
    problem = Problem.from_arrays(demand, 1, max_visit_load=[10, np.inf], settings=settings)
    plan = Plan([1, 2, 2, 2], [0, 1, 0, 0])
    assert check_plan(problem, plan) == [] == check_plan(problem, level(problem, plan, Deadline.after(60))[0])
