"""The annealer's inner loops, in the part of Python that numba compiles.

They allocate nothing and raise nothing, so they compile to plain machine code that runs without numba and without
the GIL. They also run as they stand, a few hundred times more slowly, which is enough for a tiny problem.

| Layer | Modules |
|---|---|
| The loop | `anneal`, `penalties`, `harvest` |
| Moves | `reschedule` (whole buyers), `regroup` (items), `strings` (stops), `reassign` (whole tours) |
| Choices of days | `templates`, `schedules` |
| Choices of places | `insertion`, `neighbours`, `timed_insertion`, `new_tours`, `offers`, `first_tours` |
| Changes, with accounts and undoing | `visits`, `tours`, `shifts`, `clock`, `lanes`, `change_cost`, `accounts` |
| Data | `state`, `roads`, `spans`, `chance` |

An index must never be negative: compiled code does not count from the end.
"""
