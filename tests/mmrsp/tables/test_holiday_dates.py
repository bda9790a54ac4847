from pathlib import Path

import pytest

from tests.samples import save_text


def solve(cli, words):
    save_text("d.csv", [["buyer", "item", "demand", "unit_value"], ["A", "x", 1, 1]])
    return cli("solve d.csv --horizon 14 --json", words)


@pytest.mark.parametrize(
    "rows",
    [
        [["date"], ["2027-12-24"], ["2027-12-31"]],
        [["24.12.2027"], ["31.12.2027"]],
        [["Closed in 2027"], [], ["Holiday", "When"], ["Christmas Eve", "Fri, 24 Dec 2027"], ["", "12/31/2027"]],
    ],
)
def test_a_table_of_dates_is_read_with_or_without_a_header(cli, rows):
    save_text("closed.csv", rows)
    assert (
        solve(cli, "--start-date 2027-12-20 --holidays closed.csv").json["settings"]["holidays"]
        == "2027-12-24,2027-12-31"
    )


@pytest.mark.parametrize(
    ("words", "rows", "said"),
    [
        ("--holidays US", [], "--start-date"),
        ("--holidays closed.csv", [["2027-12-24"]], "--start-date"),
        ("--start-date 2027-12-20 --holidays Narnia", [], "such as DE or US-IA"),
        ("--start-date 2027-12-20 --holidays DE-XX", [], "DE-BY"),
        ("--start-date 2027-12-20 --holidays 2027-13-01", [], "2027-11-25"),
        ("--start-date 2027-12-20 --holidays missing.csv", [], "missing.csv: cannot be read"),
        ("--start-date 2027-12-20 --holidays closed.csv", [["date"], ["2027-12-24"], ["Xmas"]], "row 3, column A"),
        ("--start-date 2027-12-20 --holidays closed.csv", [["2027-12-24", "2027-12-31"]], "a row for each day"),
        ("--start-date 2027-12-20 --holidays closed.csv", [["01/02/2028"]], "--date-order"),
    ],
)
def test_the_message_says_what_to_give(cli, words, rows, said):
    save_text("closed.csv", rows)
    done = solve(cli, words)
    assert done.code == 2 and said in done.err


def test_a_batch_solves_again_when_the_table_of_holidays_changes(cli):
    solve(cli, "")
    for day in ("2027-12-24", "2027-12-27"):
        save_text("closed.csv", [[day]])
        [row] = cli("batch d.csv --start-date 2027-12-20 --holidays closed.csv --out b --jobs 1 --json").json
        assert day in Path("b", row["result"]).read_text()
