"""What a user can say about the files, where they do not speak for themselves."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from mmrsp.errors import InputError, require_choice
from mmrsp.tables.roles import role_named

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "demand_per": ("period", "week", "month", "year"),
    "matrix_rows": ("buyers", "items"),
}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The keyword arguments of `read_problem`, named as on the command line. None means "work it out"."""

    column: Mapping[str, str | Sequence[str]] = field(default_factory=dict)  # headers by role; "" for none
    sheet: str | None = None
    items_sheet: str | None = None
    buyers_sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    demand_per: str | None = None
    matrix_rows: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                require_choice(name, value, choices)
        for role in self.column:
            role_named(role)
        try:
            b"a".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except (LookupError, UnicodeError):
            raise InputError(f"--encoding {self.encoding} is not known. Use a name such as utf-8 or cp1250.") from None

    @cached_property
    def headers(self) -> dict[str, list[str]]:
        """The headers named for each role. Each table may have its own."""
        named: dict[str, list[str]] = {}
        for role, headers in self.column.items():
            named.setdefault(role_named(role), []).extend([headers] if isinstance(headers, str) else headers)
        return named
