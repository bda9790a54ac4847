"""Every benchmark runs, at a tiny size, and each ablation takes out what it names and nothing else."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import hybrid
from benchmarks import __main__ as command
from benchmarks import instances, methods, paper, variants
from benchmarks.ablations import cost_table
from benchmarks.instances import Limits, Size
from benchmarks.parts import PARTS, Effort
from benchmarks.trial import Instance, Trial
from cp.solver import solve_model
from ga.island import Island
from ga.limited.tour_breeder import TourBreeder
from ga.params import TOURS
from mmrsp import Settings, generate_problem

TINY = Effort(
    sizes=[Size(2, 2)],
    limits=[Limits(Size(2, 3), day_load=9, visit_load=30, day_visits=2)],
    routed_buyers=[12],
    moments=[0.1, 0.2],
    limited_seconds=0.1,
    proof_seconds=0.1,
    tour_seconds=0.2,
    ablation_seeds=1,
    proof_seeds=1,
    table_buyers=[10],
    batch_seeds=1,
    repeats=1,
    start_repeats=1,
    cost_turns=1,
)
PAGE = Path(__file__).parents[2] / "docs/benchmarks.md"


@pytest.fixture
def benchmark(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "QUICK", TINY)
    return lambda *words: command.main(["--seeds=1", "--jobs=1", f"--out={tmp_path}", *map(str, words)])


@pytest.fixture
def stages_of(monkeypatch):
    """Run a method, and give the names of the stages in its result."""
    results = []
    trial_of = Trial.of
    monkeypatch.setattr(Trial, "of", lambda result: results.append(result) or trial_of(result))

    def run(method, instance, seconds):
        method(instance, [seconds], 1)
        return {stage.name for stage in results[-1].stages}

    return run


@pytest.mark.parametrize("part", PARTS)
def test_each_part_runs_and_fills_its_place_in_the_page(part, benchmark, tmp_path, capsys):
    page = tmp_path / "page.md"
    page.write_bytes(PAGE.read_bytes())
    benchmark("--only", part, "--page", page)
    printed = capsys.readouterr().out.split("\n\n", 1)[1].strip()
    assert printed.count("|\n|") >= 2
    assert f"<!-- {part} -->\n{printed}\n<!-- /{part} -->" in page.read_text(encoding="utf-8")


def test_a_users_table_is_raced(benchmark, tmp_path, capsys):
    demand = tmp_path / "demand.csv"
    demand.write_text("buyer,item,demand,unit_value\nA,tea,3,20\nB,tea,5,20\n")
    benchmark("--table", demand, "--horizon", 12)
    printed = capsys.readouterr().out
    assert "| plain DEAP GA |" in printed
    assert "| without the GA |" in printed


def test_the_papers_tables_are_made(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(paper, "TABLE_1", [Size(2, 2)])
    monkeypatch.setattr(paper, "PLOTTED", Size(2, 2))
    paper.main(["--moments", "0.05", "0.1", "0.2", "--jobs=1", f"--out={tmp_path}"])
    assert capsys.readouterr().out.count("| 2x2 |") == len(paper.MODELS) + 1
    assert (tmp_path / "convergence.png").exists()


@pytest.mark.parametrize("peer", [name for name in methods.FREE_PEERS if "indexed" in name or "merged" in name])
@pytest.mark.parametrize("limits", [{}, {"max_day_visits": 2, "max_day_load": 250, "max_visit_load": 200}])
def test_the_linear_peers_prove_the_same_optimum_as_we_do(peer, limits):
    problem = generate_problem(2, 3, 1, Settings(horizon=6, holding_rate=5, **limits))
    trial = methods.FREE_PEERS[peer](Instance(problem, 1), [30], 1)
    assert trial.is_proven
    assert trial.cost == pytest.approx(hybrid.solve(problem, jobs=1).cost)


def test_without_the_ga_keeps_branch_and_price(stages_of, monkeypatch):
    # CP3 stops at its first plan, so that neither its plan nor its proof depends on the clock.
    monkeypatch.setattr("cp.search.solve_model", partial(solve_model, stop_after_first_solution=True))
    problem = generate_problem(3, 4, 1, Settings(horizon=12, holding_rate=1, max_day_load=500))
    stages = stages_of(variants.PROOFS["without the GA"], Instance(problem, 1), 30)
    assert "price" in stages
    assert "ga" not in stages


def test_without_price_keeps_the_ga(stages_of):
    stages = stages_of(variants.PROOFS["without `price`"], instances.provable(1), 0.3)
    assert "ga" in stages
    assert "price" not in stages


def test_one_long_annealing_has_one_individual_and_no_cp_sat(stages_of, monkeypatch):
    sizes = []
    start_island = Island.__init__

    def note(island, *arguments):
        start_island(island, *arguments)
        sizes.append(island.evolution.breeder.size)

    monkeypatch.setattr(Island, "__init__", note)
    instance = instances.four_weeks(30, 1)
    monkeypatch.setattr("ga.limited.tour_breeder.TOURS", replace(TOURS, least_work=1e5))
    assert "recombine" in stages_of(methods.ours, instance, 2)
    for variant in ("without CP-SAT", "one long annealing"):
        assert not {"recombine", "deal"} & stages_of(variants.WITH_TOURS[variant], instance, 1)
    assert [size > 1 for size in sizes] == [True, True, False]


@pytest.mark.parametrize("offspring", [1, 12])
def test_without_crossover_counts_only_where_a_generation_has_several_offspring(offspring, monkeypatch):
    monkeypatch.setattr(TourBreeder, "_population_size", lambda _: offspring)
    trial = variants.WITH_TOURS["without crossover"](instances.four_weeks(12, 1), [1], 1)
    assert math.isfinite(trial.cost)
    assert trial.counts == (offspring > 1)


def test_runs_that_do_not_count_stay_out_of_the_mean():
    whole = [Trial([(0, 100)]) for _ in range(3)]
    variant = [Trial([(0, 101)]), Trial([(0, 103)]), Trial([(0, 100)], counts=False)]
    assert "| variant | 2 | +2.00% ± 1.00% |" in cost_table({"whole": whole, "variant": variant}, with_bounds=False)
