"""Lower bounds that come from arithmetic on the problem's tables, with no solver. Each module states its proof.

| Stage | Module | Rests on |
|---|---|---|
| `bound` | `bound` | `capacity`, and `driving`, `legs` and `crossings` with tours |
| `split` | `split` | `day_sets` |
| `branch` | `branch` | `budgets`, `buyer_budgets` |
| `price` | `cp.price` | `day_prices`, `symmetry` |
| `cp2` | `cp.cp2` | `counting` |

The proofs ask only two things of a pair's cost, whatever terms `Problem.cost_terms` gives it:

- It is never negative.
- Within a cost class it depends only on the number of deliveries, and does not fall as that rises.

It need not be convex or monotone in the cycle, and two weekly patterns with the same gaps may differ in cost.
"""
