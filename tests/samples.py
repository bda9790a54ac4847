"""One small invented table in each shape, and the ways in which people save them."""

import csv
import datetime
import io
from pathlib import Path

import openpyxl

from mmrsp import read_problem

# Buyer, item: demand per period and unit value.
EXPECTED = {
    ("Café Müller", "007"): (12.5, 17.5),
    ("Café Müller", "NA"): (1250.75, 0.45),
    ("Smith, Jones", "007"): (2.25, 17.5),
    ("Smith, Jones", "Crème"): (40, 1024.25),
    ("Airport", "NA"): (310, 0.45),
}
ITEMS = [["Item", "Unit cost"], ["007", 17.5], ["NA", 0.45], ["Crème", 1024.25]]
BUYERS = ["Café Müller", "Smith, Jones", "Airport"]


def _demand(buyer, item):
    return EXPECTED.get((buyer, item), (0,))[0]


SHAPES = {
    "long": [["Store", "SKU", "Demand", "Price"], *([*pair, *numbers] for pair, numbers in EXPECTED.items())],
    # Ten days, from 8 to 17 March, with each pair's sales in two lines.
    "history": [
        ["Customer", "Product", "Qty", "Price", "Date"],
        *(
            [*pair, demand * days, value, datetime.date(2026, 3, day)]
            for day, days in ((8, 3), (17, 7))
            for pair, (demand, value) in EXPECTED.items()
        ),
    ],
    "buyers down": [
        ["Branch", *(item for item, _ in ITEMS[1:])],
        *([buyer, *(_demand(buyer, item) for item, _ in ITEMS[1:])] for buyer in BUYERS),
    ],
    "items down": [["Product", *BUYERS], *([item, *(_demand(b, item) for b in BUYERS)] for item, _ in ITEMS[1:])],
}


def save_text(path, rows, encoding="utf-8", delimiter=",", ending="\n", number=str, date=str):
    def spell(cell):
        return cell if isinstance(cell, str) else date(cell) if isinstance(cell, datetime.date) else number(cell)

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(map(spell, row) for row in rows)
    Path(path).write_bytes(text.getvalue().encode(encoding))
    return path


def save_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def contents(problem):
    return {
        (problem.buyers[buyer], problem.items[item]): (round(demand, 9), round(value, 9))
        for buyer, item, demand, value in zip(
            problem.buyer_of, problem.item_of, problem.demand.tolist(), problem.unit_value.tolist(), strict=True
        )
    }


# One invented history: March 2026 has 31 days, and its lines fall on no one weekday.
SALES = [
    [datetime.date(2026, 3, day), buyer, item, 3 + (7 * day + 5 * len(buyer) + 3 * len(item)) % 17, price]
    for day in (1, 4, 9, 14, 17, 22, 26, 31)
    for buyer in ("Café Müller", "Airport")
    for item, price in (("Beans", 12.5), ("Crème fraîche", 2.25))
]
SALES_HEADER = ["Date", "Customer", "Product", "Qty", "Unit price"]
SPELLINGS = [
    ({}, str),
    ({"encoding": "utf-16", "delimiter": "\t"}, str.upper),
    ({"encoding": "cp1252", "delimiter": ";", "number": lambda n: str(n).replace(".", ",")}, str.lower),
    (None, str.title),  # a workbook
]


def totals(lines, days):
    """What `contents` should give for these lines over so many days."""
    sums = {}
    for _, buyer, item, quantity, price in lines:
        sums[buyer, item] = sums.get((buyer, item), (0,))[0] + quantity, price
    return {pair: (round(total / days, 9), price) for pair, (total, price) in sums.items()}


def read_everywhere(rows, settings=None, **options):
    """The table's problem, which must be the same in other encodings, separators and cases of its header."""
    problems = []
    for spelling, case in SPELLINGS:
        cased = [[case(cell) if isinstance(cell, str) else cell for cell in rows[0]], *rows[1:]]
        path = save_book("d.xlsx", Data=cased) if spelling is None else save_text("d.csv", cased, **spelling)
        problems.append(read_problem(path, settings, **options))
    assert all(contents(problem) == contents(problems[0]) for problem in problems)
    return problems[0]


def said(problem):
    return " ".join(problem.notes)
