import csv
import datetime
import errno
import math
import os
from pathlib import Path

import openpyxl
import pytest

import hybrid
from mmrsp import InputError, Problem, Settings, generate_problem, read_plan, write_deliveries, write_result
from tests.oracle import DIVIDING, NOT_DIVIDING, Case, tiny_case

pytestmark = pytest.mark.usefixtures("here")
NAMES = ["<script>alert(1)</script>", "=1+1", "@SUM(A1)", "'-x", "007", "7", "NA", 'a,"b";c', "_x0041_", "é\x1b[0m漢"]


@pytest.fixture(scope="module")
def result():
    demand = [[1 + (3 * row + column) % 7 for column in range(len(NAMES))] for row in range(len(NAMES))]
    settings = Settings(horizon=20, holding_rate=30, workdays="mon-fri", start_date=datetime.date(2027, 1, 2))
    values = [1 + 3 * column for column in range(len(NAMES))]
    return hybrid.solve(Problem.from_arrays(demand, values, buyer=NAMES, item=NAMES, pack_size=4, settings=settings))


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_names_and_plan_come_back_unchanged(result, ending):
    write_result(result, f"plan.{ending}")
    assert read_plan(f"plan.{ending}", result.problem) == result.plan


def test_no_cell_is_a_formula(result):
    write_result(result, "plan.csv")
    write_deliveries(result, "lines.csv")
    cells = [cell for path in ("plan.csv", "lines.csv") for row in rows_of(path) for cell in row.values()]
    assert "'=1+1" in cells
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
    write_result(result, "plan.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook("plan.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_the_workbook_has_real_dates_styles_and_totals_that_agree(result):
    write_result(result, "plan.xlsx")
    summary, *sheets = book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Summary", "Plan", "Calendar", "Deliveries", "Daily totals", "Opening stock"]
    assert ("Total", pytest.approx(result.cost)) in [row[:2] for row in summary.values]
    assert all(sheet.freeze_panes == "A2" and sheet.auto_filter.ref == sheet.dimensions for sheet in sheets)
    assert all(cell.number_format != "General" for sheet in sheets for cell in sheet[2])

    def column(sheet, name):
        return next(cells[1:] for cells in zip(*book[sheet].values, strict=True) if cells[0] == name)

    assert [day.day for day in column("Daily totals", "date")[:6]] == [4, 5, 6, 7, 8, 11]  # from a Saturday's start
    shipped = sum(column("Deliveries", "quantity"))
    assert shipped == sum(column("Calendar", "units")) == sum(column("Daily totals", "units"))
    assert shipped == 4 * sum(column("Deliveries", "packs"))


def test_a_workbook_with_fractions_has_a_style_for_them():
    write_result(hybrid.solve(Problem.from_arrays([[0.123]], [900])), "plan.xlsx")
    assert openpyxl.load_workbook("plan.xlsx")["Plan"]["F2"].number_format == "#,##0.00"


def _quick(case):
    return hybrid.solve(case.problem, gap=0.2, jobs=1)


@pytest.mark.parametrize("seed", range(12))
def test_the_baselines_are_what_their_names_say(seed):
    case = tiny_case(seed, DIVIDING if seed % 2 else NOT_DIVIDING)
    alone, single = _quick(case).baselines
    lanes = [(k, first) for k in case.settings.cycle_list for first in range(k)]
    assert single.cost == pytest.approx(min(case.walk([lane] * len(case.rows))[0] for lane in lanes))
    assert alone.cost >= case.optimum() * (1 - 1e-9)
    if alone.name.endswith("optimally"):  # sharing days can only save against the sum of the separate optima
        own = [Case([r for r in case.rows if r["buyer"] == b], case.options) for b in case.problem.buyers]
        assert alone.cost <= math.fsum(each.optimum() for each in own) * (1 + 1e-9)


def test_a_baseline_that_breaks_the_limits_says_so():
    problem = Problem.from_arrays([[1], [1]], [50], settings=Settings(horizon=4, max_day_visits=1))
    assert [baseline.keeps_limits for baseline in hybrid.solve(problem).baselines] == [False, False]


def test_a_failed_write_leaves_the_old_file_whole(result, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("plan.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_result(result, "plan.csv")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("plan.csv", "old")]


def test_the_page_works_offline_and_shows_names_as_text(result, browser):
    write_result(result, "plan.html")
    with browser("plan.html") as page:
        assert f"{result.cost:,.2f}" in page.inner_text(".lead")
        assert page.locator("summary .name").all_text_contents() == NAMES
        assert page.locator("summary rect").count() == result.parts.visits
        page.fill("#search", "<SCRIPT>")
        assert page.locator("summary .name").first.inner_text() == NAMES[0]
        page.fill("#search", "no such name")
        assert page.locator("summary").count() == 0


def test_the_page_draws_only_some_of_many_buyers_and_finds_the_rest(browser):
    many = hybrid.solve(generate_problem(2, 2000))
    write_result(many, "plan.html")
    with browser("plan.html") as page:
        assert page.locator("summary").count() == 50
        page.fill("#search", many.problem.buyers[-1])
        assert page.locator("summary .name").all_text_contents() == [many.problem.buyers[-1]]
        assert page.locator("details td:first-child").count() == 2


def test_a_name_too_long_for_a_cell_is_cut_short_and_still_read_back():
    names = ["x" * 40_000 + "1", "x" * 40_000 + "2", "\U0001f69a" * 20_000]
    result = hybrid.solve(Problem.from_arrays([[1], [30], [900]], 50, buyer=names))
    write_result(result, "plan.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook("plan.xlsx") for row in sheet.values for cell in row]
    assert max(len(str(cell).encode("utf-16-le")) // 2 for cell in cells) <= 32_767
    assert read_plan("plan.xlsx", result.problem) == result.plan


def test_a_replaced_file_keeps_its_permissions(result):
    Path("plan.csv").touch(0o600)
    write_result(result, "plan.csv")
    assert Path("plan.csv").stat().st_mode & 0o777 == 0o600


def test_a_plan_whose_names_lost_their_zeros_in_a_spreadsheet_still_matches():
    Path("plan.csv").write_text("buyer,item,cycle,first_period\n7,42,4,1\n")
    problem = Problem.from_arrays([[1]], 1, buyer=["007"], item=["0042"])
    assert read_plan("plan.csv", problem).first_period.tolist() == [1]
