"""Match headers and cells against the words in `vocabulary.toml`."""

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from mmrsp.columns.roles import AMOUNTS, KEYS, PLAN_COLUMNS, PLAN_TEXTS, ROLES
from mmrsp.errors import InputError

WEAK = 3  # the doubt of a header that counts only for want of a better
_DESCRIPTIVE = (
    "address area avg average brand category city country district group latitude longitude mean median phone "
    "postalcode postcode rank region route size supplier type unit uom volume weight zip zipcode"
)
_SPANS = {"week": "week|wk|\u5468", "month": "month|mth|\u6708", "year": "year|annual|annum|yr|\u5e74"}
_SPAN = re.compile(rf"(?:per|a\b|/)?\s*(?:{'|'.join(_SPANS.values())})(?:ly)?|per\s*day|/\s*day|daily", re.IGNORECASE)


class Guess(NamedTuple):
    role: str
    doubt: int  # 0 for the role's own name, and then the word's tier
    stem: str  # the word that says so


def fold(text: str) -> str:
    """Text without case or accents."""
    if text.isascii():
        return text.lower()
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold().replace("\u0142", "l")


def squash(header: str) -> str:
    """A header without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", fold(header))


def words(text: str) -> list[str]:
    """Runs of letters and runs of digits, folded."""
    return re.findall(r"[^\W\d_]+|\d+", fold(text))


@cache
def _languages() -> list[dict[str, Any]]:
    import tomllib

    return list(tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8")).values())


@cache
def spellings(kind: str) -> tuple[str, ...]:
    """Every language's words of one kind, as they are written."""
    return tuple(word.strip() for language in _languages() for word in language.get(kind, "").split(",") if word)


@cache
def listed(kind: str) -> frozenset[str]:
    return frozenset(map(squash, spellings(kind)))


def _without(kinds: frozenset[str], header: str) -> str:
    return "".join(word for word in words(header) if word not in kinds)


@cache
def _known() -> dict[str, Guess]:
    known = {squash(role): Guess(role, 0, squash(role)) for role in (*ROLES, *PLAN_COLUMNS, *PLAN_TEXTS)}
    for language in _languages():
        for role, tiers in language["roles"].items():
            for tier, headers in enumerate(tiers, 1):
                for header in headers.split(",") if headers else ():
                    stem = _without(listed("fillers"), header)
                    known.setdefault(stem, Guess(role, tier, stem))
    return known


def _look_up(stem: str) -> Guess | None:
    if found := _known().get(stem):
        return found
    for affix in sorted(listed("codes") | listed("labels")):
        for rest in (stem.removesuffix(affix), stem.removeprefix(affix)):
            if (found := _known().get(rest)) and found.role in (*KEYS, "unit"):
                return found._replace(doubt=max(found.doubt, 1))
    return None


@lru_cache(maxsize=4096)
def guess_role(header: str) -> Guess | None:
    """The role that a header suggests."""
    if len(header) > 80:
        return None
    bare = re.sub(r"[(\[\uff08].*?[)\]\uff09]|\b(?:in )?(?:eur|usd|gbp|chf|pln|brl)\b", "", header, flags=re.IGNORECASE)
    bare = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)
    if found := _look_up(squash(bare)) or _look_up(_without(listed("fillers"), bare)):
        return found
    if (found := _known().get(squash(_SPAN.sub("", bare)))) and found.role in AMOUNTS:
        return Guess("demand", 1, found.stem)
    found = _look_up(_without(listed("fillers") | listed("qualifiers"), bare))
    found = found or (_look_up(_without(listed("fillers"), bare.rpartition("/")[2])) if "/" in bare else None)
    return found and found._replace(doubt=found.doubt + WEAK)


def is_label(header: str) -> bool:
    """Whether the header is a name that may stand beside a code, as "Store name" does beside "Store no."."""
    return squash(header).endswith(labels := tuple(listed("labels"))) or squash(header).startswith(labels)


def describes_a_row(header: str) -> bool:
    """Whether a matrix's column says something about its rows, and is no buyer or item."""
    return squash(re.sub(r"\(.*?\)", "", header)) in {*_DESCRIPTIVE.split(), *listed("codes"), *listed("labels")}


def span_in(text: str) -> str | None:
    """The stretch of time that a header such as "Qty per week" names."""
    named = {found.role for word in words(text) if len(word) > 2 and (found := _known().get(word)) and found.doubt < 2}
    return next((span for span, its in _SPANS.items() if span in named or re.search(its, text, re.IGNORECASE)), None)


def role_named(name: str) -> str:
    found = guess_role(name)
    if found is None or found.role not in ROLES:
        raise InputError(f"--column: {name!r} is not a role. The roles are {', '.join(ROLES)}.")
    return found.role


@cache
def month_named(word: str) -> int | None:
    """From 1, for a month's name or a start of it that no other month's shares."""
    word, found = squash(word), set()
    for language in _languages():
        names = {name: number for number, name in enumerate(language["months"].split(","), 1)}
        for name, number in (names | language.get("other_months", {})).items():
            if squash(name) == word or (len(word) >= 3 and squash(name).startswith(word)):
                found.add(number)
    return found.pop() if len(found) == 1 else None


@cache
def _units() -> dict[str, str]:
    groups = [group.split(",") for language in _languages() for group in language["same_unit"]]
    return {squash(spelling): group[0] for group in groups for spelling in group}


def unit_named(cell: str) -> str:
    return _units().get(squash(cell), squash(cell))


def says_unsold(cell: str) -> bool:
    """Whether a status is one of a line that was cancelled, or never ordered."""
    found = {*words(cell), squash(cell)}
    return bool(found & listed("unsold")) and not found & listed("negations")
