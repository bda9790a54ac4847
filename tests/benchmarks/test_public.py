"""Invented instances in the published formats, so small that their optima are worked out by hand."""

import math
from contextlib import nullcontext
from dataclasses import replace

import pytest
from pyvrp.stop import MaxIterations

from benchmarks.public import with_mmrsp, with_pyvrp
from benchmarks.public.__main__ import main
from benchmarks.public.folder import find_instances, read_instance, read_records
from benchmarks.public.instance import NoSolution, Shift
from mmrsp import InputError


def vrplib_text(places, loads, specifications, **sections):
    lines = ["NAME: invented", "EDGE_WEIGHT_TYPE: EUC_2D", f"DIMENSION: {len(places)}", *specifications]
    for name, rows in {"node_coord": places, "demand": loads, **sections}.items():
        lines.append(f"{name.upper()}_SECTION")
        lines += [f"{number}\t{row}" for number, row in enumerate(rows, 1)]
    depots = [str(number) for number, load in enumerate(loads, 1) if not load]
    return "\n".join([*lines, "DEPOT_SECTION", *depots, "EOF", ""])


THREE_SHOPS = (["0 0", "10 0", "20 0", "5 5"], [0, 4, 4, 4])
TRIANGLE = (["0 0", "30 0", "0 40"], [0, 4, 4])  # one tour is 120 long, and two are 140
DIAGONAL = math.sqrt(50)
FILES = {
    "CVRP/plain.vrp": vrplib_text(*THREE_SHOPS, ["CAPACITY : 8"]),
    "CVRP/plain.sol": "Route #1: 1 2\nRoute #2: 3\nCost 54\n",
    "HFVRP/mixed.vrp": vrplib_text(
        *THREE_SHOPS,
        ["TYPE: HFVRP", "VEHICLES: 2"],
        capacity=[8, 4],
        vehicles_fixed_cost=[1000, 500],
        vehicles_unit_distance_cost=[100, 50],
    ),
    "HFVRP/mixed.sol": "Route #1: 1 3\nRoute #2: 2\nCost: 5914214\n",
    "MDVRPTW/depots.vrp": vrplib_text(
        ["0 0", "100 0", "30 0", "0 40", "90 0"],
        [0, 0, 4, 4, 4],
        ["VEHICLES: 4", "CAPACITY: 20", "VEHICLES_MAX_DURATION: 100"],
        service_time=[0, 0, 5, 5, 5],
        time_window=["0 1600", "0 1600", "0 45", "0 45", "1500 1550"],
        vehicles_depot=[1, 1, 1, 2],
    ),
    "MDVRPTW/depots.sol": "Route #1: 2\nRoute #2:\nRoute #3: 3\nRoute #4: 4\nCost: 160000\n",
    "SDVRPTW/sites.vrp": vrplib_text(*TRIANGLE, ["VEHICLES: 2", "CAPACITY: 8"], vehicles_allowed_clients=[2, 3]),
    "SDVRPTW/sites.sol": "Route #1: 1\nRoute #2: 2\nCost: 140000\n",
    "MTVRPTW/trips.vrp": vrplib_text(*TRIANGLE, ["VEHICLES: 1", "CAPACITY: 4"], vehicles_reload_depot=[1]),
    "MTVRPTW/trips.sol": "Route #1: 1 0 2\nCost: 1400\n",
    "PVRP/days.txt": "1 1 3 2\n0 8\n0 8\n0 0 0 0 0 0 0\n1 30 0 0 4 2 1 3\n2 0 40 0 4 1 2 1 2\n3 0 -40 0 4 1 2 1 2\n\n",
    "PVRPTW/hours": (  # its first field gives the wrong type
        "2 2 3 2\r\n500 8\r\n500 8\r\n0 0 0 0 0 0 0 0 900\r\n"
        "1 30 0 0 4 2 1 3 0 45\r\n2 0 40 0 4 1 2 1 2 0 45\r\n3 0 -40 0 4 1 2 1 2 0 900\r\n"
    ),
    "README.txt": "These are not instances.\n",
}
ONE_DAY = {
    "CVRP/plain": 40 + 2 * DIAGONAL,
    "HFVRP/mixed": (10 + 10 + 2 * DIAGONAL) + (5 + 0.5 * 40),
    "MDVRPTW/depots": 140 + 20,
    "SDVRPTW/sites": 140,
    "MTVRPTW/trips": 140,
}
OPTIMA = ONE_DAY | {"PVRP/days": 120 + 120, "PVRPTW/hours": 140 + 120}


@pytest.fixture(autouse=True)
def pyvrp_counts_iterations(monkeypatch):
    """Then a generous time limit costs nothing: PyVRP stops after so much work, and we stop at the proof."""
    monkeypatch.setattr(with_pyvrp, "MaxRuntime", lambda _: MaxIterations(200))


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())
    return tmp_path


@pytest.fixture
def read(folder):
    return lambda name: read_instance(find_instances(folder)[name])


@pytest.mark.parametrize("name", ONE_DAY)
def test_a_record_is_the_published_solutions_unrounded_cost(name, read):
    assert read(name).record == pytest.approx(ONE_DAY[name])


@pytest.mark.parametrize("name", ONE_DAY)
def test_pyvrp_finds_the_optimum(name, read):
    assert with_pyvrp.solve(read(name), 10, cores=1, seed=1) == pytest.approx(ONE_DAY[name])


@pytest.mark.parametrize("name", OPTIMA)
def test_mmrsp_finds_the_optimum(name, read):
    assert with_mmrsp.solve(read(name), 10, cores=1, seed=1) == pytest.approx(OPTIMA[name])


def test_the_command_runs_both_solvers_on_the_chosen_instances(folder, capsys):
    records = folder / "records.csv"
    records.write_text("instance,cost\nPVRP/days,200\n")
    page = folder / "page.md"
    page.write_text("Before\n<!-- public -->\n<!-- /public -->\nAfter\n")
    main([str(folder), "--only", "CVRP", "da*", "--jobs=1", f"--records={records}", f"--page={page}"])
    assert "| CVRP/plain | 3 | 54.14 | 54.14 | +0.00% | 54.14 | +0.00% |" in capsys.readouterr().out
    assert "| PVRP | 1 | 1 | +20.00% (worst +20.00%) |  |  |\n" in page.read_text()
    assert "HFVRP" not in page.read_text()


def test_the_ablations_fill_their_place_in_the_page(folder):
    page = folder / "page.md"
    page.write_text("<!-- public-ablations -->\n<!-- /public-ablations -->\n")
    main([str(folder), "--only", "CVRP/plain", "--ablate", "--jobs=1", "--seeds=2", f"--page={page}"])
    assert "| CVRP | 2 | +0.00% ± 0.00% | +0.00% ± 0.00% |" in page.read_text()


def test_one_solver_runs_alone_and_an_instance_that_cannot_be_stated_is_named(folder, capsys):
    (folder / "CVRP/prizes.vrp").write_text(vrplib_text(*TRIANGLE, ["CAPACITY: 8"], prize=[0, 1, 1]))
    main([str(folder), "--only", "CVRP", "--solver=PyVRP", "--jobs=1"])
    printed = capsys.readouterr()
    assert "| CVRP/plain | 3 | 54.14 | 54.14 | +0.00% |\n" in printed.out
    assert "Left out prizes.vrp: the benchmark has no rule for PRIZE." in printed.err


@pytest.mark.parametrize(
    ("name", "shifts", "fault"),
    [
        ("CVRP/plain", [(0, 0, [1, 2, 3])], "overloaded"),
        ("CVRP/plain", [(0, 0, [1, 2])], "customer 3 is visited"),
        ("CVRP/plain", [(0, 0, [1, 2]), (0, 0, [3, 1])], "customer 1 is visited"),
        ("CVRP/plain", [(0, 0, [1, 2, 0, 3])], "may not call at place 0"),
        ("CVRP/plain", [(0, 0, [1, 2]), (0, 0, [3, 9])], "no place 9"),
        ("HFVRP/mixed", [(0, 0, [1, 2]), (0, 0, [3])], "uses 2 vehicles"),
        ("MDVRPTW/depots", [(0, 0, [2, 3]), (0, 1, [4])], "after it closes"),
        ("MDVRPTW/depots", [(0, 0, [2]), (0, 0, [3]), (0, 0, [4])], "too long"),
        ("SDVRPTW/sites", [(0, 0, [1, 2])], "may not call at place 2"),
        ("PVRP/days", [(0, 0, [1, 2]), (1, 0, [3])], "customer 1 is visited"),
    ],
)
def test_the_judge_refuses_a_broken_rule(name, shifts, fault, read):
    instance = read(name)
    vehicles = list(instance.fleet)
    with pytest.raises(NoSolution, match=fault):
        instance.cost([Shift(day, vehicles[kind], stops) for day, kind, stops in shifts])


def test_waiting_that_no_later_start_avoids_counts_towards_the_shift(read):
    instance = read("MDVRPTW/depots")
    # Leaving at 15, it reaches the first shop as that closes, waits for the last until 1500, and is back at 1595.
    for max_minutes, fits in ((1580, True), (1579, False)):
        van = replace(next(iter(instance.fleet)), max_minutes=max_minutes)
        shifts = [Shift(0, van, [2, 4]), Shift(0, van, [3])]
        with nullcontext() if fits else pytest.raises(NoSolution, match="too long"):
            assert replace(instance, fleet={van: 2}).cost(shifts) == 180 + 80


def test_a_solution_with_release_times_is_no_record_without_them(folder, read):
    text = vrplib_text(*TRIANGLE, ["VEHICLES: 1", "CAPACITY: 4"], vehicles_reload_depot=[1], release_time=[0, 0, 9])
    (folder / "MTVRPTW/trips.vrp").write_text(text)
    assert read("MTVRPTW/trips").record is None


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("CVRP/plain.vrp", "EUC_2D", "GEO", "not EUC_2D"),
        ("CVRP/plain.vrp", "DIMENSION: 4", "DIMENSION: 5", "has 4 rows, and should have 5"),
        ("CVRP/plain.vrp", "CAPACITY : 8", "", "no CAPACITY"),
        ("CVRP/plain.vrp", "CAPACITY : 8", "CAPACITY : 7", "in plain.sol.*overloaded"),
        ("CVRP/plain.vrp", "NAME: invented", "<html>", "VRPLIB"),
        ("PVRP/days.txt", "1 2 1 2\n3", "1 1 1\n3", "customer 2 are not those of a cycle"),
        ("PVRP/days.txt", "0 8\n0 8", "0 8\n0 9", "differ from day to day"),
        ("PVRP/days.txt", "1 1 3 2", "1 1 4 2", "4 customers"),
        ("PVRP/days.txt", "30 0 0 4", "30 0 0 0", "no demand"),
    ],
)
def test_a_file_that_cannot_be_stated_exactly_is_refused(file, old, new, message, folder):
    (folder / file).write_text(FILES[file].replace(old, new))
    with pytest.raises(InputError, match=message):
        read_instance(folder / file)


def test_a_name_that_matches_nothing_is_an_error(folder):
    assert find_instances(folder).keys() == OPTIMA.keys()
    with pytest.raises(InputError, match="matches VRPB"):
        find_instances(folder, ["CVRP", "VRPB"])


@pytest.mark.parametrize(
    "text", ["name,cost\n", "instance,cost\ndays,5\n", "instance,cost\nPVRP/days,1,5\n", "instance,cost\nPVRP/days\n"]
)
def test_records_that_are_unclear_are_refused(text, tmp_path):
    (tmp_path / "records.csv").write_text(text)
    with pytest.raises(InputError, match="line"):
        read_records(tmp_path / "records.csv")


def test_records_may_come_from_a_spreadsheet(tmp_path):
    (tmp_path / "records.csv").write_text("Instance; Cost\r\n;\r\nPVRP/days;240.5;\r\n", encoding="utf-8-sig")
    assert read_records(tmp_path / "records.csv") == {"PVRP/days": 240.5}
