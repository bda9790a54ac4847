"""Plan three shops' deliveries from a matrix of demand."""

import hybrid
import mmrsp

problem = mmrsp.Problem.from_arrays(
    demand=[[12, 3, 0], [30, 8, 2], [4, 0, 1]],  # units a day: a row per buyer, a column per item
    unit_value=[17.5, 3.9, 24.0],
    buyer=["Harbour", "Airport", "Museum"],
    item=["beans", "cups", "cleaner"],
    settings=mmrsp.Settings(horizon=120, major_cost=40, visit_cost=5, holding_rate=0.25),
)
result = hybrid.solve(problem, time_limit=5)

print(f"{result.status}: {result.cost:.2f}")
for buyer, item, cycle, first in zip(*result.plan_columns().values(), strict=True):
    print(f"{buyer} gets {item} every {cycle} days from day {first}")
