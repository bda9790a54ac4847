"""Run a batch's jobs on this machine's cores."""

import math
import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import closing, suppress
from importlib import import_module

from joblib import Parallel, delayed

from hybrid.batch.jobs import Answer, Deliver, Pack, Parcel
from mmrsp.support.deadline import Deadline
from mmrsp.support.workers import Worker, WorkerLost, can_start_workers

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

    def take() -> list[int]:
        with suppress(IndexError):
            return [] if halt.is_set() else [waiting.popleft()]
        return []

    def serve(worker: Worker, line: int, jobs: list[int], share: int, refill: bool) -> None:
        """While plenty are waiting, the worker has its next job queued, so that it never waits for this process."""
        sent: deque[tuple[int, Future[Answer]]] = deque()
        while True:
            if refill and not jobs and len(sent) < (2 if len(waiting) > 4 * cores else 1):
                jobs = take()
            if not (jobs or sent):
                return
            try:
                if jobs:
                    if (parcel := pack(number := jobs.pop())) is None:
                        continue
                    harmless = parcel.size <= SMALL and parcel.request.is_default_search
                    if line == 0 and not sent and (harmless or not can_start_workers()):
                        deliver(number, parcel.solve(share, halt))
                    else:
                        sent.append((number, worker.send(Parcel.solve, parcel, share)))
                else:
                    number, future = sent.popleft()
                    deliver(number, worker.collect(running, future))
            except TimeoutError:
                return
            except (WorkerLost, OSError) as error:
                deliver(number, Answer(error=f"The job failed: {error}."))
                jobs += [queued for queued, _ in sent]  # they had not begun
                sent.clear()

    def work(line: int) -> None:
        with closing(Worker()) as worker:
            if line < odd:
                try:
                    serve(worker, line, [numbers[line]], len(range(line, cores, odd)), refill=False)
                finally:
                    returned[line].set()
            elif odd:
                returned[line % odd].wait()
            if line and waiting and not drained.wait(HEAD_START):
                with suppress(WorkerLost, OSError):  # take no job until ready for it, since another line may be sooner
                    worker.call(running.until(drained), _load_solvers)
            serve(worker, line, [], 1, refill=True)
        drained.set()

    Parallel(cores, backend="threading")(delayed(work)(line) for line in range(cores))


def _load_solvers() -> None:
    import_module("hybrid.pipeline")
