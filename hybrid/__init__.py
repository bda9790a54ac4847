"""The pipeline that joins the GA and CP-SAT, and the command line."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hybrid.pipeline import solve

__all__ = ["solve"]
_HOMES = {"solve": "hybrid.pipeline"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `mmrsp --help` does not wait for the solvers."""
    from importlib import import_module

    if name not in _HOMES:
        raise AttributeError(f"module 'hybrid' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
