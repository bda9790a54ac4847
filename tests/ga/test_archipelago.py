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
