"""What several test files share."""

import numpy as np

from ga.evolution import Evolution
from ga.sets import SetBreeder
from mmrsp.support.deadline import Deadline


def evolved(problem, generations):
    evolution = Evolution(SetBreeder(problem, np.random.default_rng(1)), 1)
    for _ in range(generations):
        evolution.step(Deadline.after(60))
    return evolution
