"""What several test files share."""

from cp.solver import solve_model
from mmrsp.support.deadline import Deadline

ROUTINGS = ["visits", "sqrt-day", "sqrt-horizon"]


def solved(model, **parameters):
    return solve_model(model, Deadline.after(60), **parameters)


def hinted(model, plan):
    """Solve with every variable held at its hint, which must be complete."""
    model.hint(plan)
    assert sorted(model.cp.proto.solution_hint.vars) == list(range(model.size[0]))
    return solved(model, fix_variables_to_their_hinted_value=True)
