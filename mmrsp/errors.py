"""The errors that a user can mend."""

import math
from numbers import Integral, Real
from typing import cast


class InputError(ValueError):
    """Bad data or a senseless option. The message says where, and what to do. Each argument is one of its lines."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.args))


class ModelTooLargeError(InputError):
    """The chosen model cannot be built in the time or memory at hand."""


def flag(name: str) -> str:
    """The command-line spelling of a setting."""
    return "--" + name.replace("_", "-")


def require_number(name: str, value: object, *, positive: bool = False, whole: bool = False) -> float:
    """The setting as Python's own int or float. Refuses one that is not a finite number of the right kind."""
    number: float = math.nan
    # numpy counts a timedelta among the integers.
    if isinstance(value, Integral if whole else Real) and type(value).__name__ not in ("bool", "timedelta64"):
        number = int(value) if isinstance(value, Integral) else float(cast(float, value))
    if not 0 <= number < math.inf or (positive and not number):
        kind = f"a {'whole ' if whole else ''}number {'above zero' if positive else 'of zero or more'}"
        raise InputError(f"{flag(name)} must be {kind}, not {value!r}.")
    return number


def normalise_number(settings: object, name: str, *, positive: bool = False, whole: bool = False) -> None:
    """`require_number` on a field of a frozen dataclass, so that nothing past the door meets a numpy scalar."""
    object.__setattr__(settings, name, require_number(name, getattr(settings, name), positive=positive, whole=whole))


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{flag(name)} must be one of {', '.join(choices)}, not {value!r}.")
