"""The days on which nothing is delivered: a list of dates, or the public holidays of a country or region."""

import datetime
import os
import re
from functools import lru_cache

from mmrsp.errors import InputError

EXAMPLES = "a country or region such as DE or US-IA, dates such as 2027-11-25,2027-12-24, or a table of dates"


def names_a_file(given: object) -> bool:
    return isinstance(given, os.PathLike) or (isinstance(given, str) and bool(re.search(r"\.[A-Za-z]|[/\\]", given)))


def spell_holidays(given: object) -> str:
    """A region's code, or dates in order, parted by commas."""
    if isinstance(given, str) and not re.match(r"\s*([0-9]|$)", given):
        return given.strip()
    try:
        days = re.findall(r"[^\s,;]+", given) if isinstance(given, str) else list(given)  # type: ignore[call-overload]
        return ",".join(sorted({str(datetime.datetime.fromisoformat(str(day)).date()) for day in days}))
    except (TypeError, ValueError):
        raise InputError(f"--holidays takes {EXAMPLES}, and not {str(given)[:60]!r}.") from None


@lru_cache(maxsize=8)
def holidays_in(spelled: str, first_year: int, last_year: int) -> dict[datetime.date, str]:
    """Each holiday's name, if it has one."""
    if not spelled or spelled[0].isdigit():
        return {datetime.date.fromisoformat(day): "" for day in spelled.split(",") if day}
    import holidays

    country, _, region = re.sub(r"[_ ]*[-_][_ ]*", "-", spelled).partition("-")
    try:
        whole = holidays.country_holidays(country.upper() if len(country) <= 3 else country.title().replace(" ", ""))
    except (NotImplementedError, TypeError):
        raise InputError(
            f"--holidays: {spelled[:60]!r} is no country or file that is known. Give {EXAMPLES}."
        ) from None
    regions = {name.lower(): name for name in (*whole.subdivisions, *whole.subdivisions_aliases)}
    if region and region.lower() not in regions:
        known = ", ".join(f"{whole.country}-{name}" for name in whole.subdivisions)
        raise InputError(
            f"--holidays: {spelled[:60]!r} is no known region. Give one of {whole.country}, {known}".strip(", ") + "."
        )
    years = range(first_year, last_year + 1)
    return dict(holidays.country_holidays(whole.country, regions.get(region.lower()), years=years))
