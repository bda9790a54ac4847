"""The pipeline that joins the GA and CP-SAT, batches, and the command line."""

from typing import TYPE_CHECKING

from mmrsp.support.exports import on_first_use

if TYPE_CHECKING:
    from hybrid.batch.run import Batch, run_batch
    from hybrid.pipeline import solve
else:
    __getattr__ = on_first_use(__name__, {"batch.run": "Batch run_batch", "pipeline": "solve"})

__all__ = ["Batch", "run_batch", "solve"]
