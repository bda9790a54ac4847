"""Run a batch's jobs on this machine's cores."""

import math
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import closing, suppress
from importlib import import_module

from joblib import Parallel, delayed

from hybrid.batch.jobs import Answer, Deliver, Pack, Parcel
from mmrsp.deadline import Deadline
from mmrsp.workers import Worker, WorkerLost

SMALL = 500_000  # bytes of input up to which a job cannot exhaust the memory, and so may run in this process
HEAD_START = 0.2  # seconds before any process is started, so that small batches never pay for one


def run_locally(numbers: Sequence[int], pack: Pack, deliver: Deliver, halt: threading.Event, cores: int) -> None:
    """One line of work a core. The first is in this process, and each of the others has a worker.

    The jobs that would leave cores idle in a last round go first instead, and share all the cores between them.
    """
    odd = len(numbers) % cores
    waiting, drained = deque(numbers[odd:]), threading.Event()
    returned = [threading.Event() for _ in range(odd)]
    running = Deadline(math.inf, (halt,))

    def solve(worker: Worker, line: int, number: int, share: int) -> None:
        if (parcel := pack(number)) is None:
            return
        if line == 0 and parcel.size <= SMALL and parcel.request.is_default_search:
            answer = parcel.solve(share, halt)
        else:
            try:
                answer = worker.call(running, Parcel.solve, parcel, share)
            except TimeoutError:
                return
            except (WorkerLost, OSError) as error:
                answer = Answer(error=f"The job failed: {error}.")
        deliver(number, answer)

    def work(line: int) -> None:
        with closing(Worker()) as worker:
            if line < odd:
                try:
                    solve(worker, line, numbers[line], len(range(line, cores, odd)))
                finally:
                    returned[line].set()
            elif odd:
                returned[line % odd].wait()
            if line and waiting and not drained.wait(HEAD_START):
                with suppress(WorkerLost, OSError):  # take no job until ready for it, since another line may be sooner
                    worker.call(running.until(drained), _load_solvers)
            while not halt.is_set():
                try:
                    number = waiting.popleft()
                except IndexError:
                    break
                solve(worker, line, number, 1)
        drained.set()

    Parallel(cores, backend="threading")(delayed(work)(line) for line in range(cores))


def _load_solvers() -> None:
    import_module("hybrid.pipeline")
