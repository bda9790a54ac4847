import pytest

import hybrid
from mmrsp import InputError
from tests.limited import three_pairs


def test_a_paper_model_refuses_what_it_cannot_express():
    with pytest.raises(InputError, match="cp1 cannot express --max-day-load"):
        hybrid.solve(three_pairs(max_day_load=40).problem, model="cp1")


def test_a_model_too_large_is_refused_with_its_size_and_the_alternative(cli):
    cli("generate 200x200 --out demand.csv")
    done = cli("solve demand.csv --model mp")
    assert done.code == 2
    assert all(part in done.err for part in ("variables", "GB", "--model auto"))


@pytest.mark.parametrize("model", ["mp", "cp1", "cp2", "cp3"])
def test_the_papers_models_refuse_weeks_by_name(model):
    with pytest.raises(InputError, match=f"{model} cannot express --cycles weekly"):
        hybrid.solve(three_pairs(cycles="weekly", horizon=14).problem, model=model)
