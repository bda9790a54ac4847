"""The pipeline that joins the GA and CP-SAT, batches, and the command line."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hybrid.batch.run import Batch, run_batch
    from hybrid.pipeline import solve

__all__ = ["Batch", "run_batch", "solve"]
_HOMES = {"Batch": "hybrid.batch.run", "run_batch": "hybrid.batch.run", "solve": "hybrid.pipeline"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `mmrsp --help` does not wait for the solvers."""
    from importlib import import_module

    if name not in _HOMES:
        raise AttributeError(f"module 'hybrid' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
