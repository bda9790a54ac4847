import subprocess
import sys

import pytest

import hybrid
from ga.kernel import cache
from mmrsp import Settings, generate_problem


def test_code_is_kept_in_the_first_folder_that_takes_it_and_damage_is_noticed(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "_folders", lambda: [tmp_path / "file" / "below", tmp_path / "cache"])
    cache.store(b"code")
    assert cache.find() == b"code"
    [path] = (tmp_path / "cache").iterdir()
    path.write_bytes(path.read_bytes()[:-1])
    assert cache.find() is None


@pytest.mark.parametrize(("buyers", "waits"), [(3, False), (30, True)])
def test_only_a_large_problem_waits_for_the_compiler(monkeypatch, buyers, waits):
    calls, stages = [], []
    monkeypatch.setattr(cache, "load", lambda: None)
    monkeypatch.setattr(cache, "compile_now", lambda _: calls.append("now"))
    monkeypatch.setattr(cache, "compile_meanwhile", lambda: calls.append("meanwhile"))
    problem = generate_problem(4, buyers, settings=Settings(horizon=12, max_day_visits=buyers - 1))
    result = hybrid.solve(problem, gap=1, time_limit=60, progress=lambda now: stages.append(now.stage))
    assert (calls, "compile" in stages, result.plan is not None) == (["now" if waits else "meanwhile"], waits, True)
    assert any("could not be compiled" in note for note in result.notes) == waits  # the stand-in gave no code


@pytest.mark.parametrize(("limit", "loaded"), [(None, set()), (3, {"llvmlite"})])
def test_a_search_never_imports_numba(limit, loaded):
    script = f"""
import sys, hybrid, mmrsp
hybrid.solve(mmrsp.generate_problem(4, 6, settings=mmrsp.Settings(max_day_visits={limit})), gap=0.5)
print({{"numba", "llvmlite"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == str(loaded)
