"""The errors that a user can mend."""

import math
from numbers import Integral, Real


class InputError(ValueError):
    """Bad data or a senseless option. The message says where, and what to do."""


class ModelTooLargeError(InputError):
    """The chosen model cannot be built in the time or memory at hand."""


def flag(name: str) -> str:
    """The command-line spelling of a setting."""
    return "--" + name.replace("_", "-")


def require_number(name: str, value: object, *, positive: bool = False, whole: bool = False) -> None:
    """Refuse a setting that is not a finite number of the right kind."""
    fits = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if fits:
        assert isinstance(value, Real)
        fits = not value < 0 and value < math.inf and (value != 0 or not positive)
    if not fits:
        kind = f"a {'whole ' if whole else ''}number {'above zero' if positive else 'of zero or more'}"
        raise InputError(f"{flag(name)} must be {kind}, not {value!r}.")


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{flag(name)} must be one of {', '.join(choices)}, not {value!r}.")
