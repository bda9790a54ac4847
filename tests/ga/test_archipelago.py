import threading

import joblib
import pytest

from ga.archipelago import Archipelago
from ga.search import breeders_for
from hybrid.refine import Refiner
from mmrsp import generate_problem
from mmrsp.bounds.split import Split
from mmrsp.search.options import Options
from mmrsp.search.run import Run


@pytest.mark.skipif(joblib.cpu_count() < 2, reason="needs two cores")
def test_islands_evolve_and_refine_side_by_side():
    problem, stop = generate_problem(6, 20), threading.Event()
    run = Run(problem, Options(jobs=2, time_limit=120), stop=stop)
    Archipelago(run, breeders_for(run), Refiner, patience=30).evolve([])
    assert run.record("ga").details["islands"] == [0, 1]
    assert run.record("polish").cost == pytest.approx(run.cost)
    assert run.cost == pytest.approx(Split(problem).bound)


@pytest.mark.parametrize(("gap", "refined"), [(100, False), (0, True)])
def test_a_plan_within_the_gap_is_handed_in_unrefined(gap, refined):
    problem, calls = generate_problem(6, 20), []
    run = Run(problem, Options(jobs=1, time_limit=120, gap=gap))
    run.prove(Split(problem).bound / 2, run.record("bound"))
    Archipelago(run, breeders_for(run), lambda *_: lambda *given: calls.append(given) or ()).evolve([], epochs=1)
    assert run.settled != refined
    assert bool(calls) == refined
