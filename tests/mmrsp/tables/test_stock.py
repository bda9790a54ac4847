import pytest

from mmrsp import Settings, read_problem
from tests.samples import read_everywhere, said, save_text

pytestmark = pytest.mark.usefixtures("here")
DEMAND = [["buyer", "item", "demand", "unit_value"], ["A", "x", 1, 1], ["B", "x", 2, 1]]


@pytest.mark.parametrize(
    ("title", "column", "kept"),
    [("Stock", {}, False), ("Qty on hand", {}, False), ("on_hand", {}, True), ("Stock", {"on_hand": "Stock"}, True)],
)
def test_an_item_tables_stock_is_the_warehouses(title, column, kept):
    problem = read_everywhere(DEMAND, items=save_text("i.csv", [["SKU", title], ["x", 500]]), column=column)
    assert ((problem.on_hand == 500).all(), f"CHECK: '{title}'" in said(problem)) == (kept, not kept)


@pytest.mark.parametrize(
    "rows", [[["SKU", "Stock", "A", "B"], ["x", 500, 1, 2]], [["Store", "x"], ["Stock", 500], ["A", 1], ["B", 2]]]
)
def test_so_is_a_matrixs(rows):
    problem = read_problem(save_text("d.csv", rows), Settings(unit_value=1))
    assert (problem.buyers, (problem.on_hand > 0).any(), "CHECK: 'Stock'" in said(problem)) == (("A", "B"), False, True)


def test_stock_beside_a_buyer_is_that_buyers():
    rows = [[*DEMAND[0], "Stock"], [*DEMAND[1], 5], [*DEMAND[2], 7]]
    assert read_everywhere(rows).on_hand.tolist() == [5, 7]
