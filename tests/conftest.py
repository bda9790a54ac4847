import json
from dataclasses import dataclass

import pytest
from hypothesis import settings

from hybrid.cli import main

pytest.register_assert_rewrite("tests.oracle")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        code = main([part for word in words for part in (word.split() if isinstance(word, str) else [str(word)])])
        return Outcome(code, *capsys.readouterr())

    return run
