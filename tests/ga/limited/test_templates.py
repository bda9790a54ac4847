from dataclasses import replace

import numpy as np

from ga.limited.groundwork import Groundwork
from ga.params import TEMPLATES
from mmrsp import Settings, generate_problem
from mmrsp.support.deadline import NEVER


def test_templates_are_the_same_on_any_number_of_cores_and_every_buyer_has_some(monkeypatch):
    monkeypatch.setattr("ga.limited.templates.TEMPLATES", replace(TEMPLATES, pairs_a_task=50))
    problem = generate_problem(10, 40, settings=Settings(max_day_visits=10))
    alone, together = (Groundwork(problem, 1, NEVER, cores=cores).state.templates for cores in (1, 3))
    for name in ("cost", "slot_class", "slot_of", "slot_load"):
        assert np.array_equal(alone.array(name), together.array(name))
    assert (together.array("slot_lines")[:, 0].sum(axis=1) == 10).all()
