"""Measurements, each beside a peer from the same run. Not part of the installed package."""

import os

# Before numpy loads, so that no method gets cores that it was not given.
for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

TABLE_1 = ((10, 16), (10, 22), (10, 25), (15, 7), (16, 10), (18, 10), (26, 14), (26, 15))  # items, buyers
