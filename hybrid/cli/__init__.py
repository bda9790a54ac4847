"""The `mmrsp` command. Only this package prints."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from mmrsp.support.memory import return_large_arrays

# Exit codes
SUCCESS = 0
SOME_FAILED = 1
BAD_INPUT = 2
INFEASIBLE = 3
NO_PLAN = 4
INTERRUPTED = 130


def program() -> int:
    """Run `main` as a whole process, and return its exit code."""
    _open_closed_streams()
    return_large_arrays()
    code = main()
    for interrupt in (signal.SIGINT, signal.SIGTERM):  # all is written, so there is nothing left to interrupt
        signal.signal(interrupt, signal.SIG_IGN)
    gc.freeze()  # or Python spends a tenth of a second freeing the libraries
    return code


def _open_closed_streams() -> None:
    """Point each closed stream nowhere. The next file to be opened would otherwise get its number and its output."""
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:
            nowhere = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(nowhere, True)
            setattr(sys, name, os.fdopen(nowhere, "r" if name == "stdin" else "w"))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    # This comes before numpy loads, whose idle threads would spin on cores that --jobs has not granted.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    former_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _dispatch(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        print("mmrsp: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SUCCESS
    finally:
        signal.signal(signal.SIGTERM, former_handler)


def _dispatch(arguments: Sequence[str]) -> int:
    """Import the command's module and run it, turning what a user can mend into a message."""
    from hybrid.cli.terminal import loading, warn

    with loading():
        from hybrid.cli.parser import parse
        from mmrsp.errors import InputError

    try:
        options = parse(arguments)
        with loading():
            command = import_module(f"hybrid.cli.{options.pop('command')}")
        code: int = command.run(options)
        sys.stdout.flush()
    except InputError as error:
        warn(f"mmrsp: {error.args[0]}", *error.args[1:])
        return BAD_INPUT
    except MemoryError:
        warn("mmrsp: ran out of memory. Shorten --horizon, lower --jobs, or plan one region at a time.")
        return BAD_INPUT
    return code
