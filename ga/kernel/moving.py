"""The change cost. Whole moves pay it: charged visit by visit, it would count while a buyer is only taken out."""

from ga.kernel.state import COST, State, kernel

PRESENT, TRIAL = -1, -2  # as `which`


@kernel
def moving_cost(s: State, buyer: int, which: int, shift: int) -> float:
    """Of the buyer's present visits, its trial ones or those in `old_lines[which]`, so many periods later."""
    if s.change_cost[buyer] > 0:
        for day in range(s.horizon):
            later = day + shift - (s.horizon if day + shift >= s.horizon else 0)
            lines = (
                s.old_lines[which, day] if which >= 0 else s.trial_lines[day] if which == TRIAL else s.lines[buyer, day]
            )
            if (lines > 0) != (s.saved[buyer, later] > 0):
                return float(s.change_cost[buyer])
    return 0.0


@kernel
def charge_moving(s: State, buyer: int, sign: int) -> float:
    """Add the cost of the buyer's present visits to the plan's, or take it off."""
    cost = sign * moving_cost(s, buyer, PRESENT, 0)
    s.money[COST] += cost
    return cost
