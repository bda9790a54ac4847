"""The roles that a column can have, and the headers that commonly stand for them."""

import re
import unicodedata
from functools import cache, lru_cache

from mmrsp.errors import InputError

KEYS = ("buyer", "item")
AMOUNTS = ("demand", "quantity")
PAIR_COLUMNS = (
    "unit_value",
    "minor_cost",
    "unit_load",
    "pack_size",
    "min_quantity",
    "max_quantity",
    "shelf_life",
    "on_hand",
)
BUYER_COLUMNS = ("visit_cost", "max_visit_load", "weekdays")
PLAN_COLUMNS = ("cycle", "first_period")
ROLES = (*KEYS, *AMOUNTS, "date", *PAIR_COLUMNS, *BUYER_COLUMNS)

# Likelier headers come before a "|". "Amount" and "sales" are missing on purpose: they are as often money as units.
_SYNONYMS = {
    "buyer": "store customer branch client shop outlet retailer shipto cust kunde filiale magasin cliente tienda"
    " | location site account machine",
    "item": "sku product article material part prod artikel produkt produit producto articulo | upc ean gtin barcode",
    "demand": "dailydemand demandperday demandperperiod avgdemand averagedemand meandemand bedarf | forecast usage",
    "quantity": "qty units unitssold qtysold quantitysold soldqty salesqty salesquantity salesunits orderqty pieces"
    " orderquantity qtyordered quantityordered qtyshipped pcs menge anzahl quantite cantidad | sold",
    "date": "salesdate saledate dateofsale datesold soldon orderdate invoicedate transactiondate transdate"
    " postingdate datetime timestamp datum fecha | deliverydate shipdate day",
    "unit_value": "price cost unitprice unitcost priceperunit costperunit valueperunit itemprice itemcost costprice"
    " purchaseprice standardcost preis prix precio | salesprice saleprice sellingprice listprice retailprice value",
    "minor_cost": "orderlinecost",
    "unit_load": "loadperunit",
    "pack_size": "pack casepack casesize packqty unitspercase unitsperpack",
    "min_quantity": "minqty minimumquantity minorderqty minimumorderquantity moq",
    "max_quantity": "maxqty maximumquantity",
    "shelf_life": "shelflifedays",
    "on_hand": "stockonhand qtyonhand onhandqty quantityonhand | stock inventory",
    "visit_cost": "costpervisit",
    "max_visit_load": "maximumvisitload",
    "weekdays": "weekday deliverydays deliveryweekdays",
    "cycle": "",
    "first_period": "",
}
_CODES = ("id", "no", "nr", "nbr", "num", "number", "nummer", "code", "key")
_LABELS = ("name", "description", "desc")
_DESCRIPTIVE = (
    "address area avg average brand category city country district group latitude longitude mean median phone "
    "postalcode postcode rank region route size supplier type unit uom volume weight zip zipcode"
)
_SPANS = {"week": "week|wk", "month": "month|mth", "year": "year|annual|annum|yr"}
_SPAN = re.compile(rf"(?:per|a\b|/)?\s*(?:{'|'.join(_SPANS.values())})(?:ly)?|per\s*day|/\s*day|daily", re.IGNORECASE)


def squash(header: str) -> str:
    """A header without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", header).casefold())


@cache
def _known() -> dict[str, tuple[str, int, str]]:
    known = {}
    for role, synonyms in _SYNONYMS.items():
        for tier, stems in enumerate([squash(role), *synonyms.split("|")]):
            for stem in stems.split():
                known[stem] = role, tier, stem
                if role in KEYS:
                    known |= {stem + ending: (role, max(tier, 1), stem) for ending in _CODES + _LABELS}
    return known


@lru_cache(maxsize=4096)
def guess_role(header: str) -> tuple[str, int, str] | None:
    """The role that a header suggests, how doubtful that is (0 for the role's own name), and the word that says so."""
    if len(header) > 80:
        return None
    bare = re.sub(r"[(\[].*?[)\]]|\b(?:in )?(?:eur|usd|gbp|chf)\b", "", header, flags=re.IGNORECASE)
    if found := _known().get(squash(bare)):
        return found
    found = _known().get(squash(_SPAN.sub("", bare)))
    return ("demand", 1, found[2]) if found and found[0] in AMOUNTS else None


def is_label(header: str) -> bool:
    """Whether the header is a name that may stand beside a code, as "Store name" does beside "Store no."."""
    return squash(header).endswith(_LABELS)


def describes_a_row(header: str) -> bool:
    """Whether a matrix's column says something about its rows, and is no buyer or item."""
    return squash(re.sub(r"\(.*?\)", "", header)) in (*_DESCRIPTIVE.split(), *_CODES, *_LABELS)


def span_in(text: str) -> str | None:
    """The stretch of time that a header such as "Qty per week" names."""
    return next((span for span, words in _SPANS.items() if re.search(words, text, re.IGNORECASE)), None)


def role_named(name: str) -> str:
    found = guess_role(name)
    if found is None or found[0] not in ROLES:
        raise InputError(f"--column: {name!r} is not a role. The roles are {', '.join(ROLES)}.")
    return found[0]
