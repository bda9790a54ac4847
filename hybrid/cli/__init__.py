"""The `mmrsp` command. Only this package prints."""

import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

SOME_FAILED, BAD_INPUT, INFEASIBLE, NO_PLAN, INTERRUPTED = 1, 2, 3, 4, 130


def main(arguments: Sequence[str] | None = None) -> int:
    # Before numpy loads: its idle threads would spin on cores that --jobs has not granted.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _dispatch(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        print("mmrsp: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        signal.signal(signal.SIGTERM, before)


def _dispatch(arguments: Sequence[str]) -> int:
    from hybrid.cli.terminal import signals_deferred, warn

    with signals_deferred():
        from hybrid.cli.parser import parse
        from mmrsp.errors import InputError

    try:
        given = parse(arguments)
        code: int = import_module(f"hybrid.cli.{given.pop('command')}").run(given)
        sys.stdout.flush()
    except InputError as error:
        warn(f"mmrsp: {error}")
        return BAD_INPUT
    return code
