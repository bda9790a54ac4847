"""The command as a real process, with a process group of its own."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import psutil

PATIENCE = 60  # seconds after which a wait counts as a hang


def wait_for(condition):
    give_up = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > give_up:
            raise TimeoutError(condition)
        time.sleep(0.01)
    return value


class Command(subprocess.Popen):
    """`prelude` is Python that runs first, in the same process."""

    def __init__(self, words, prelude="", **keywords):
        script = f"{prelude}\nimport sys, hybrid.cli\nsys.exit(hybrid.cli.program())"
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        super().__init__([sys.executable, "-c", script, *words.split()], start_new_session=True, **pipes, **keywords)

    def family(self):
        found = []
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if os.getpgid(process.pid) == self.pid and process.status() != psutil.STATUS_ZOMBIE:
                    found.append((process, " ".join(process.cmdline())))
        return found

    def workers(self):
        return [process for process, words in self.family() if "popen_loky" in words]

    def finish(self):
        """The output, once the command and all that it started have ended."""
        out, err = self.communicate(timeout=PATIENCE)
        wait_for(lambda: not self.family())
        return out, err

    def __exit__(self, *details):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
        super().__exit__(*details)
