"""Have the kernel make all buyers' templates, on several cores. The result does not depend on their number."""

import math

import numpy as np

from ga.kernel import anneal
from ga.kernel.state import State
from ga.limited.calls import KernelCalls
from ga.limited.tables import sharing_tables
from ga.params import TEMPLATES
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline


def make_templates(problem: Problem, tables: State, buyers: Ints, seed: int, deadline: Deadline, cores: int) -> None:
    """Fill the templates in `tables`. If the time runs out, some have none, and mostly the last of the `buyers`."""
    pair_counts = np.diff(problem.starts)

    def make(part: Ints, rng: np.random.Generator) -> None:
        state = sharing_tables(tables)
        state.scratch.allocate(popularity=len(problem.rhythms.cycles))
        calls = KernelCalls(state)
        calls.seed(rng)
        calls.for_each(anneal.MAKE_TEMPLATES, part, TEMPLATES.work_a_pair * pair_counts[part].sum(), deadline)

    count = min(len(buyers), math.ceil(problem.pair_count / TEMPLATES.pairs_a_task))
    rng = np.random.default_rng(seed)
    if count == 1:
        make(buyers, rng)
        return
    from joblib import Parallel, delayed

    tasks = map(delayed(make), np.array_split(buyers, count), rng.spawn(count))
    Parallel(min(cores, count), backend="threading")(tasks)
