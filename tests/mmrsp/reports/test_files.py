import errno
import os
from pathlib import Path

import pytest

from mmrsp import InputError, write_result

pytestmark = pytest.mark.usefixtures("here")


def test_a_failed_write_leaves_the_old_file_whole(result, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("plan.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_result(result, "plan.csv")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("plan.csv", "old")]


def test_a_replaced_file_keeps_its_permissions(result):
    Path("plan.csv").touch(0o600)
    write_result(result, "plan.csv")
    assert Path("plan.csv").stat().st_mode & 0o777 == 0o600
