"""The annealer's inner loops, in the part of Python that numba compiles.

They allocate nothing and raise nothing, so they compile to plain machine code that runs without numba and without
the GIL. They also run as they stand, a few hundred times more slowly, which is enough for a tiny problem.
"""
