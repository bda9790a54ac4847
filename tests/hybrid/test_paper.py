from pathlib import Path

import pytest

import cp
import hybrid
from mmrsp import InputError, Problem, Settings, check_plan, generate_problem, read_plan, write_result
from tests.oracle import DIVIDING, NOT_DIVIDING, tiny_case


@pytest.mark.parametrize("method", [hybrid, cp])
@pytest.mark.parametrize("routing", ["visits", "sqrt-day", "sqrt-horizon"])
@pytest.mark.parametrize("seed", range(10))
def test_auto_proves_the_optimum_for_any_cycles_and_routing(seed, routing, method):
    case = tiny_case(200 + seed, [DIVIDING, NOT_DIVIDING][seed > 2], routing=routing, most_plans=1200)
    result = method.solve(case.problem, time_limit=60)
    case.confirm(result, case.optimum())
    assert result.status == "optimal"


@pytest.mark.parametrize("search", ["auto", "paper"])
@pytest.mark.parametrize("method", [hybrid, cp])
@pytest.mark.parametrize("model", ["mp", "cp1", "cp2", "cp3"])
@pytest.mark.parametrize("seed", range(2))
def test_the_papers_models_run_cold_and_warm(seed, model, method, search):
    case = tiny_case(300 + seed, [DIVIDING, NOT_DIVIDING][seed], most_plans=600)
    for row in case.rows:
        row.pop("visit_cost", None)
    result = method.solve(case.problem, model=model, search=search, time_limit=60)
    case.confirm(result, case.optimum())
    assert next(stage for stage in result.stages if stage.name == model).details["hinted"] == (method is hybrid)
    if model == "cp2":
        assert result.cp2_objective <= result.cost + 1e-9
    else:
        assert result.status == "optimal"


@pytest.mark.parametrize(
    ("major", "minor", "holding", "demand", "period", "multiples", "cost"),
    [
        # Silver (1976), "A simple method of determining order quantities in joint replenishments under
        # deterministic demand", and Silver, Pyke and Peterson (1998), p. 428. Figures as in stockpyl's tests.
        (10, [1.87, 5.27, 7.94, 8.19, 8.87], 0.2, [1736, 656, 558, 170, 142], 0.28137715, [1, 1, 1, 3, 3], 218.68632),
        (40, 15, 0.24, [86000, 12500, 1400, 3000], 0.076173403, [1, 1, 4, 3], 2067.6508),
    ],
)
def test_published_single_buyer_answers(major, minor, holding, demand, period, multiples, cost):
    settings = Settings(horizon=12, major_cost=major, visit_cost=0, holding_rate=1, periods_per_year=1 / period)
    problem = Problem.from_arrays([[d * period for d in demand]], holding, minor_cost=minor, settings=settings)
    result = hybrid.solve(problem, time_limit=60)
    assert result.plan.cycle.tolist() == multiples
    assert result.cost / (12 * period) == pytest.approx(cost, rel=1e-6)


def test_all_cycles_are_proven_and_the_plan_is_said_not_to_repeat():
    result = hybrid.solve(generate_problem(10, 16, settings=Settings(cycles="all")), time_limit=60)
    assert result.status == "optimal"
    assert result.cost < hybrid.solve(generate_problem(10, 16), time_limit=60).cost
    assert result.summary()["repeats_cleanly"] is False
    assert "does not repeat cleanly" in result.notes[0] and "Opening stock" in result.notes[1]


@pytest.mark.parametrize("ending", [".json", ".csv"])
@pytest.mark.parametrize("method", [hybrid, cp])
def test_a_saved_plan_starts_a_changed_problem(tmp_path, ending, method):
    before = Problem.from_arrays([[9, 2, 5], [3, 0, 8], [4, 4, 4]], [5, 9, 2], buyer=["=a", "b", "c"])
    saved = hybrid.solve(before, time_limit=60)
    write_result(saved, path := tmp_path / f"plan{ending}")
    assert read_plan(path, before) == saved.plan

    settings = Settings(cycles="4,6,12,20,30,60")
    after = Problem.from_arrays(
        [[1, 6, 1], [20, 0, 5], [3, 7, 8]], [5, 9, 2], buyer=["new", "=a", "b"], settings=settings
    )
    with pytest.raises(InputError, match="not in the plan"):
        read_plan(path, after)
    start = read_plan(path, after, adapt=True)
    assert check_plan(after, start) == []
    result = method.solve(after, start_from=start, time_limit=60)
    assert result.stages[0].name == "start"
    assert result.stages[0].cost >= result.cost == pytest.approx(hybrid.solve(after, time_limit=60).cost)


@pytest.mark.parametrize("text", ["", "{", "[]", '{"plan": [3]}', '{"format_version": 9}', '[{"buyer": "B01"}]'])
def test_a_broken_start_plan_exits_2(cli, text):
    cli("generate 2x2 --out demand.csv")
    Path("plan.json").write_text(text)
    done = cli("solve demand.csv --start-from plan.json")
    assert done.code == 2
    assert "plan.json" in done.err


def test_a_model_too_large_is_refused_with_its_size_and_the_alternative(cli):
    cli("generate 200x200 --out demand.csv")
    done = cli("solve demand.csv --model mp")
    assert done.code == 2
    assert all(part in done.err for part in ("variables", "GB", "--model auto"))
