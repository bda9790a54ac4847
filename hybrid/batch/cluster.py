"""Run a batch's jobs on a Dask cluster, through joblib's Dask backend."""

import itertools
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

import dask.config
from distributed import Client, KilledWorker
from distributed.comm.addressing import resolve_address
from joblib import Parallel, delayed
from joblib._dask import DaskDistributedBackend

from hybrid.batch.jobs import Answer, Deliver, Pack, Parcel
from mmrsp.errors import InputError

CONNECTING = 4  # seconds
WITHOUT_WORKERS = 30  # seconds to wait for one to join, or to be restarted
QUIET = {"distributed.admin.large-graph-warning-threshold": "2GB"}  # files travel with jobs, so none dies with a worker


class _Backend(DaskDistributedBackend):  # type: ignore[misc]
    """joblib's own never reports a task that the cluster gave up on, and runs a cluster of one thread at home."""

    def __init__(self, client: Client) -> None:
        super().__init__(client=client, wait_for_workers_timeout=0)
        self._open: dict[int, Callable[[Any], None]] = {}
        self.abandoned = False

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(2, n_jobs)

    def submit(self, func: Any, callback: Callable[[Any], None]) -> Any:
        [(_, (number, _), _)] = func.items
        self._open[number] = callback
        future: Future[Any] = super().submit(func, lambda _: None)
        future.add_done_callback(lambda done: self._close(number, done.exception() or done.result()))
        return future

    def _close(self, number: int, outcome: Any) -> None:
        if isinstance(outcome, KilledWorker):
            outcome = [(number, Answer(error="Each worker that took the job died, perhaps for lack of memory."))]
        elif not isinstance(outcome, list):
            error = f"The cluster could not run the job ({outcome!r}). Check that all its machines have this mmrsp."
            outcome = [(number, Answer(error=error))]
        if callback := self._open.pop(number, None):
            callback(outcome)

    def abandon(self) -> None:
        self.abandoned = True
        for number in list(self._open):
            self._close(number, None)


def run_on_cluster(
    numbers: Sequence[int], pack: Pack, deliver: Deliver, halt: threading.Event, address: str, most: int | None
) -> None:
    """Each job takes one of a worker's threads. `most` caps those that are under way."""
    with dask.config.set(QUIET), _connect(address) as client:
        backend, over, trouble = _Backend(client), threading.Event(), []

        def watch() -> None:
            try:
                _watch(client, address, halt, over)
            except InputError as error:
                trouble.append(error)
            while not over.wait(0.02):
                backend.abandon()

        threading.Thread(target=watch, daemon=True).start()
        try:
            # Ahead of the workers, so that none waits for us and those that join later find work.
            width = most or 8 + 2 * sum(client.nthreads().values())
            wanted = itertools.takewhile(lambda _: not backend.abandoned, numbers)
            parallel = Parallel(width, backend, "generator_unordered", batch_size=1, pre_dispatch=width)
            for number, answer in parallel(delayed(_solve)(n, parcel) for n in wanted if (parcel := pack(n))):
                if answer.text or not (backend.abandoned or client.status != "running"):
                    deliver(number, answer)
        finally:
            over.set()
        if trouble or client.status != "running":
            raise trouble[0] if trouble else _lost(address)


def _solve(number: int, parcel: Parcel) -> tuple[int, Answer]:
    return number, parcel.solve()


def _connect(address: str) -> Any:
    try:
        resolve_address(address)  # a client that is given nonsense takes long to close
        return Client(address, timeout=CONNECTING, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). "
            "Start one with `dask scheduler`, and give its address, such as tcp://HOST:8786."
        ) from None


def _lost(address: str) -> InputError:
    return InputError(f"--scheduler {address}: the connection was lost. Finished jobs are kept; run the batch again.")


def _watch(client: Any, address: str, halt: threading.Event, over: threading.Event) -> None:
    """Returns when the batch ends or is halted, and raises if the cluster can no longer finish it."""
    staffed = time.monotonic()
    while not (halt.wait(0.25) or over.is_set()):
        if client.status != "running":
            raise _lost(address)
        try:
            if client.nthreads(callback_timeout=1):
                staffed = time.monotonic()
        except (OSError, RuntimeError, AttributeError):
            pass  # a busy scheduler; a lost one shows in the status
        if time.monotonic() - staffed > WITHOUT_WORKERS:
            raise InputError(
                f"--scheduler {address}: has had no worker for {WITHOUT_WORKERS} s. "
                f"Start one with `dask worker {address}`, and run the batch again."
            )
