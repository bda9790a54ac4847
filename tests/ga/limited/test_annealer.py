import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ga.genes import blank_genes, to_genes, to_plan
from ga.kernel import anneal
from ga.kernel.clock import settle
from ga.kernel.compiler import loader
from ga.kernel.insertion import forget_surveys, survey
from ga.kernel.offers import cheapest_offer
from ga.kernel.reschedule import take_out
from ga.kernel.schedules import choose_schedule
from ga.kernel.state import NEVER
from ga.kernel.visits import begin, lift, undo
from ga.limited.annealer import Annealer, Guidance
from ga.limited.groundwork import Groundwork
from ga.params import TOURS
from mmrsp import Plan, Problem, Settings, check_plan, cost_parts
from mmrsp.explain.conflicts import find_conflicts
from mmrsp.search.mend import continuing
from mmrsp.support.deadline import NEVER as NO_DEADLINE
from mmrsp.support.deadline import Deadline
from tests.fleet_oracle import fleet_case
from tests.oracle import rough_case, weekly_case
from tests.planted import full_vans
from tests.tour_oracle import tours_case

ROOT = Path(__file__).parents[3]
FLEET_RULES = ("closes", "ends", "vehicles", "vehicle_weekdays")


def annealed(problem, work):
    """The kernel's running cost and count of broken limits must be those of the plan that it holds."""
    annealer = Annealer(Groundwork(problem, 1, NO_DEADLINE), np.random.default_rng(1))
    everyone = np.ones(len(problem.buyers), bool)
    genes = annealer.improve(blank_genes(problem), everyone, Guidance.none(problem.horizon), 3.0, work, NO_DEADLINE)
    best = to_plan(problem, genes)
    state = annealer.state
    slack = 0.01 if problem.has_hours else 0  # the kernel's closing times include the tolerance, so it waits less
    assert state.best.cost in (NEVER, pytest.approx(cost_parts(problem, best).total, rel=1e-6, abs=slack))
    annealer.calls.perform(anneal.KEEP_PLAN, 0, 1)
    last = to_plan(problem, annealer.best_genes())
    broken = {each.rule for each in check_plan(problem, last)}
    if not broken & {"closes", "ends"}:  # the kernel sets a late shift's clock back, and so times it otherwise
        assert state.accounts.cost == pytest.approx(cost_parts(problem, last).total, rel=1e-6, abs=slack)
    assert bool(state.accounts.broken) == any("max_" in rule or rule in FLEET_RULES for rule in broken)
    return best


def problems(seeds):
    cases = (make(seed) for seed in seeds for make in (rough_case, weekly_case, tours_case))
    return [problem for case in cases if not find_conflicts(problem := case.problem)]


def fleet_problems(seeds):
    cases = map(fleet_case, seeds)
    planned = (continuing(case.problem, case.saved_plan) if case.saved else case.problem for case in cases)
    return [problem for problem in planned if not find_conflicts(problem)]


def test_the_kernels_accounts_are_right_with_hours_and_fleets():
    assert sum(check_plan(problem, annealed(problem, 3e5)) == [] for problem in fleet_problems(range(100))) > 45


def test_the_kernels_accounts_are_right():
    assert sum(check_plan(problem, annealed(problem, 1e6)) == [] for problem in problems(range(100))) > 170


@pytest.mark.parametrize("has_hours", [False, True])
def test_the_least_prices_lose_no_place_beside_a_neighbour(has_hours, monkeypatch):
    """With every buyer as a neighbour, a long day's survey must find what a walk along all tours finds."""
    monkeypatch.setattr(loader, "load", lambda: None)
    for module in ("insertion", "timed_insertion"):
        monkeypatch.setattr(f"ga.kernel.{module}.OVERLOOKED", 10**9)
    monkeypatch.setattr("ga.kernel.insertion.one_in", lambda *_: False)
    rng = np.random.default_rng(1)
    buyers = 30
    x, y = rng.uniform(-30, 30, (2, buyers))
    columns = {"x": x, "y": y}
    if has_hours:
        opens = rng.uniform(480, 700, buyers)
        columns |= {"opens": opens, "closes": opens + 120}
    limits = {"max_tour_load": 14, "max_tour_minutes": 240, "stop_minutes": 10, "max_day_tours": 7}
    settings = Settings(horizon=1, routing="tours", depot="0,0", **limits)
    problem = Problem.from_arrays(rng.uniform(1, 5, (buyers, 1)), 1, settings=settings, **columns)
    annealer = Annealer(Groundwork(problem, 1, NO_DEADLINE), rng)
    annealer.improve(blank_genes(problem), np.ones(buyers, bool), Guidance.none(1), 30.0, 2e4, NO_DEADLINE)
    state = annealer.state

    def price(buyer, walk_up_to):
        state.moves.set(walk_up_to=walk_up_to, neighbours_tried=buyers + 2)
        forget_surveys(state)
        load = state.visits.load[buyer, 0]
        survey(state, buyer, 0, load, load)
        return cheapest_offer(state, 0, load)[1]

    for buyer in range(buyers):
        begin(state)
        lift(state, buyer, 0)
        settle(state)
        assert price(buyer, walk_up_to=0) == pytest.approx(price(buyer, walk_up_to=buyers), rel=1e-4)
        undo(state)


@pytest.mark.parametrize(("van_load", "looks_nearby"), [(100, True), (20, False)])
def test_only_a_small_buyer_confines_itself_to_its_neighbours_days(van_load, looks_nearby, monkeypatch):
    monkeypatch.setattr("ga.limited.annealer.TOURS", replace(TOURS, near_days_share=1.0))
    settings = Settings(horizon=6, cycles="6", routing="tours", depot="0,0", max_tour_load=van_load)
    x = np.append(np.arange(30), 1000 + np.arange(30))
    problem = Problem.from_arrays(np.ones((60, 1)), 1, x=x, y=np.ones(60), settings=settings)
    days = [0] + [1, 2] * 14 + [1] + [3, 4, 5] * 10
    plan = Plan([6] * 60, days, tours=[(day, (buyer,)) for buyer, day in enumerate(days)])
    annealer = Annealer(Groundwork(problem, 1, NO_DEADLINE), np.random.default_rng(1))
    annealer.costed(to_genes(problem, plan))
    state = annealer.state
    state.taken.buyers[0].buyer = 0
    tried = set()
    for _ in range(10):
        begin(state)
        take_out(state, 0)
        choose_schedule(state, 0, 0.0, True)
        tried |= set(np.flatnonzero(state.trial.array("visit_price") < NEVER))
        undo(state)
    assert tried == ({0, 1, 2} if looks_nearby else set(range(6)))


def test_a_cooling_with_far_too_much_work_sizes_its_steps_by_the_time():
    problem = full_vans(0).problem
    annealer = Annealer(Groundwork(problem, 1, NO_DEADLINE), np.random.default_rng(1))
    everyone = np.ones(len(problem.buyers), bool)
    seconds = 0.1
    annealer.improve(blank_genes(problem), everyone, Guidance.none(problem.horizon), 3.0, 1e12, Deadline.after(seconds))
    assert annealer.state.cooling.step_work * annealer.params.steps <= seconds * annealer.calls.speed


def test_the_record_shares_the_moves_and_the_time_among_the_kinds():
    record = {}
    problem = full_vans(0).problem
    annealer = Annealer(Groundwork(problem, 1, NO_DEADLINE, record), np.random.default_rng(1))
    annealer.improve(blank_genes(problem), np.ones(48, bool), Guidance.none(4), 3.0, 1e7, NO_DEADLINE)
    strings, reschedule = record["by_move"].values()
    assert list(record["by_move"]) == ["strings", "reschedule"]
    assert strings["moves"] + reschedule["moves"] == record["moves"]
    assert strings["seconds"] / record["annealing_seconds"] == pytest.approx(TOURS.string_share, abs=0.1)
    assert min(strings["gain"], reschedule["gain"]) > 0


def test_compiled_and_interpreted_give_the_same_plans(monkeypatch):
    compiled = [annealed(problem, 2e4) for problem in problems(range(5))]
    monkeypatch.setattr(loader, "load", lambda: None)
    assert [annealed(problem, 2e4) for problem in problems(range(5))] == compiled


def test_a_survey_that_offers_no_place_is_an_error_and_no_hang(monkeypatch):
    monkeypatch.setattr(loader, "load", lambda: None)
    for module in ("offers", "new_tours"):
        monkeypatch.setattr(f"ga.kernel.{module}.offer", lambda *_: None)
    with pytest.raises(RuntimeError, match="offers a stop no place"):
        annealed(tours_case(1).problem, 2e4)


def test_the_kernel_stays_within_its_arrays():
    script = """
from ga.kernel.compiler import loader, lowering
checked = lowering.compile_kernel(boundscheck=True)
loader.adopt(loader.SIGNATURE(checked.address))
from tests.ga.limited.test_annealer import annealed, fleet_problems, problems
from tests.ga.limited.test_regional import NEVER, annealer_for, np, to_genes
from tests.hybrid.test_tours import scattered
large = [scattered(buyers, max_day_tours=buyers // 12) for buyers in (40, 800)]
tiny = problems(range(100)) + fleet_problems(range(100))
for problem in tiny + large:
    plan = annealed(problem, 3e5 + 2e4 * len(problem.buyers))
    if problem.has_tours:
        region = np.arange(0, len(problem.buyers), 2)
        annealer_for(problem).improve_region(to_genes(problem, plan), region, 1.0, 1e5, NEVER)
print(len(tiny + large))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, env=os.environ | {"NUMBA_OPT": "0"}
    )
    assert done.stderr == ""
    assert int(done.stdout) > 120
