"""The commands and their options."""

import argparse
import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from mmrsp.errors import InputError
from mmrsp.options import METHODS, MODELS, SEARCHES
from mmrsp.settings import ROUTINGS


class Parser(argparse.ArgumentParser):
    """Options that are not given are left out, so that the defaults live in `Settings` and `Options` alone."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords, argument_default=argparse.SUPPRESS, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def number(text: str) -> float:
    return float(text)


def integer(text: str) -> int:
    return int(text)


def date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2027-01-04") from None


def add_problem_options(parser: Parser) -> None:
    add = parser.add_argument_group("tables").add_argument
    add("--items", type=Path, metavar="FILE", help="more columns, by item")
    add("--buyers", type=Path, metavar="FILE", help="more columns, by buyer")
    add = parser.add_argument_group("costs and cycles").add_argument
    add("--horizon", type=integer, metavar="N", help="periods to plan (120)")
    add(
        "--cycles", metavar="SET", help="divisors (of the horizon; the default), all, powers-of-two, or a list: 7,14,28"
    )
    add("--major-cost", type=number, metavar="X", help="cost of each day with any delivery (40)")
    add("--visit-cost", type=number, metavar="X", help="cost of each visit to a buyer (5)")
    add("--minor-cost", type=number, metavar="X", help="cost of each order line (1)")
    add("--holding-rate", type=number, metavar="X", help="yearly cost of stock, as a share of its value (0.10)")
    add("--periods-per-year", type=number, metavar="X", help="(365 x workdays / 7)")
    add("--unit-value", type=number, metavar="X", help="value of the items that have none")
    add("--routing", choices=ROUTINGS, help="pay per visit (default), or by the root of a day's or all visits")
    add = parser.add_argument_group("calendar and limits").add_argument
    add("--workdays", metavar="DAYS", help="the weekdays that are periods, such as mon-fri (mon-sun)")
    add("--start-date", type=date, metavar="YYYY-MM-DD", help="period 0 is the first working day from this date")
    add("--max-day-load", type=number, metavar="X", help="most load in one period")
    add("--max-day-visits", type=integer, metavar="N", help="most visits in one period")
    add("--max-visit-load", type=number, metavar="X", help="most load in one visit")
    add("--no-sync", dest="sync", action="store_false", help="let a buyer's items on one cycle start on different days")


def add_search_options(parser: Parser) -> None:
    add = parser.add_argument_group("search").add_argument
    add("--method", choices=METHODS, help="the hybrid (default), or either half alone")
    add("--model", choices=MODELS, help="the tightest exact form (default), or one of the paper's models")
    add("--search", choices=SEARCHES, help="CP-SAT's own strategy (default), or the paper's")
    add("--start-from", type=Path, metavar="PLAN", help="warm-start from a saved plan; demand and pairs may differ")
    add("--time-limit", type=number, metavar="SECONDS", help="stop after this long, if there is no proof sooner (10)")
    add("--gap", type=number, metavar="X", help="stop within this relative gap of the bound, such as 0.01 (0)")
    add("--jobs", type=integer, metavar="N", help="most processes and threads together (all cores)")
    add("--seed", type=integer, metavar="N", help="(1)")
    add("--no-level", dest="level", action="store_false", help="do not spread slow lanes to lower the peak day's load")


def build_parser() -> Parser:
    parser = Parser(prog="mmrsp", description="Plan how often, and on which days, to deliver each item to each buyer.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", parser_class=Parser)

    def command(name: str, purpose: str) -> Parser:
        return commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")

    solve = command("solve", "find the cheapest delivery plan")
    solve.add_argument("demand", type=Path, metavar="DEMAND", help="a table of buyer, item, demand and unit_value")
    add_problem_options(solve)
    add_search_options(solve)
    add = solve.add_argument_group("output").add_argument
    add("--out", type=Path, action="append", metavar="PATH", help="write a .json or .csv file; repeatable")
    add("--json", action="store_true", help="print the result as JSON, and nothing else")

    generate = command("generate", "write a random demand table in the paper's ranges")
    generate.add_argument("size", metavar="ITEMSxBUYERS", help="such as 26x15")
    generate.add_argument("--seed", type=integer, metavar="N", help="(1)")
    generate.add_argument("--out", type=Path, metavar="PATH", help="a .csv file (standard output)")
    return parser


def parse(arguments: Sequence[str]) -> dict[str, Any]:
    return vars(build_parser().parse_args(arguments or ["--help"]))
