"""Islands side by side: one in this process, and the others in joblib workers."""

import math
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from ga.island import EpochResult, Island, RefinerFactory
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.search.run import Run
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline
from mmrsp.support.workers import Worker, WorkerLost

LAG = 3  # epochs between a plan's leaving one island and reaching the others
HEAD_START = 0.3  # seconds before any process is started, so that small problems never pay for one
WORTH_A_PROCESS = 1.2  # seconds that must be left then
_resident: Island | None = None  # a worker's island, which lives there between epochs


class Archipelago:
    """Results count in the order (epoch, island), however they arrive, and islands see only those `LAG` epochs old.

    So islands seldom wait for each other, and yet the plan that ends a run does not depend on which was faster.
    """

    def __init__(
        self, run: Run, refiner: RefinerFactory | None = None, patience: float = math.inf, share: float = 1.0
    ) -> None:
        self.run, self.refiner, self.patience = run, refiner, patience
        self._abandoned = threading.Event()
        self._deadline = run.deadline.share(share).until(self._abandoned)
        self._turn = threading.Condition()
        self._waiting: dict[tuple[int, int], EpochResult] = {}
        self._scratch = ExitStack()
        self._shared: Path | None = None
        self._due: dict[int, int] = {}  # each live island's next epoch to count
        self._post: dict[int, list[tuple[int, list[Ints]]]] = {}  # by island: (epoch sent, plans)

    def evolve(self, founders: list[Plan], beside: Callable[[], object] | None = None) -> None:
        """Evolve until the run is done or every island has stalled. `beside` takes this process's core."""
        if self.run.settled or (self._deadline.passed and self.run.plan is not None):
            return
        from joblib import Parallel, delayed
        from threadpoolctl import threadpool_limits

        homes = range(1 if beside else 0, self.run.options.cores)
        self._due = {home: min(home, 1) for home in homes}  # a worker spends the first epoch starting up
        numbers = [plan.numbers(self.run.problem.rhythms) for plan in founders]
        self._post = {home: [(-LAG, numbers)] for home in homes}
        self.run.record("ga")
        with threadpool_limits(1), self._scratch:
            lines: list[Callable[[], object]] = [
                partial(self._work_away, home) if home else self._work_here for home in homes
            ]
            if beside:
                lines.insert(0, beside)
            try:
                Parallel(len(lines), backend="threading")(delayed(line)() for line in lines)
            finally:
                self._abandoned.set()

    def _settler(self, home: int) -> Callable[[Problem], Island]:
        options = self.run.options
        return partial(Island, seed=(options.seed, home), seconds=options.time_limit, refiner=self.refiner)

    def _work_here(self) -> None:
        island = self._settler(0)(self.run.problem)
        self._work(0, lambda immigrants: island.epoch(immigrants, self._deadline))

    def _work_away(self, home: int) -> None:
        worker = Worker()
        # The worker stops a little early, so that its last epoch arrives in time.
        its_deadline = Deadline(self._deadline.at - 0.03 - 5e-7 * self.run.problem.pair_count)

        def epoch(immigrants: list[Ints]) -> EpochResult:
            if its_deadline.passed:
                raise TimeoutError
            return worker.call(self._deadline, _epoch_away, self._shared, self._settler(home), immigrants, its_deadline)

        try:
            start = self._deadline.within(HEAD_START)
            while not start.passed:
                time.sleep(0.005)
            if self._deadline.left < WORTH_A_PROCESS:
                return
            self._share_problem()
            self._work(home, epoch)
        except OSError:  # a full disk, or no process to be had
            self._count_loss()
        finally:
            self._retire(home)
            worker.close()

    def _share_problem(self) -> None:
        """One file, which every worker maps into its memory."""
        import joblib

        with self._turn:
            if self._shared is None:
                path = Path(self._scratch.enter_context(tempfile.TemporaryDirectory(prefix="mmrsp-")), "problem")
                joblib.dump(self.run.problem, path)
                self._shared = path

    def _count_loss(self) -> None:
        details = self.run.record("ga").details
        details["workers_lost"] = details.get("workers_lost", 0) + 1

    def _work(self, home: int, epoch: Callable[[list[Ints]], EpochResult]) -> None:
        number = self._due[home]
        try:
            while (immigrants := self._immigrants(home, number)) is not None:
                outcome = epoch(immigrants)
                with self._turn:
                    self._waiting[number, home] = outcome
                    self._count_results()
                if outcome.stalled >= self.patience:
                    break
                number += 1
        except TimeoutError:
            pass
        except WorkerLost:
            self._count_loss()
        finally:
            self._retire(home)

    def _immigrants(self, home: int, epoch: int) -> list[Ints] | None:
        """Wait until the outcomes that this epoch may see are in. None when it is time to stop."""
        with self._turn:
            while not self._deadline.passed and min(self._due.values()) <= epoch - LAG:
                self._turn.wait(0.01)
            if self._deadline.passed and (epoch > 0 or self.run.plan is not None):  # however late, try once
                return None
            post = self._post[home]
            self._post[home] = [(sent, plans) for sent, plans in post if sent > epoch - LAG]
            return [plan for sent, plans in post if sent <= epoch - LAG for plan in plans]

    def _retire(self, home: int) -> None:
        with self._turn:
            self._due.pop(home, None)
            self._count_results()

    def _count_results(self) -> None:
        while self._waiting:
            epoch, home = key = min(self._waiting)
            if any((due, other) < key for other, due in self._due.items()):
                break
            outcome = self._waiting.pop(key)
            if home in self._due:
                self._due[home] = epoch + 1
            for other in self._due.keys() - {home}:
                self._post[other].append((epoch, outcome.emigrants))
            self._report(home, outcome)
        self._turn.notify_all()

    def _report(self, home: int, outcome: EpochResult) -> None:
        run = self.run
        for name, lanes, seconds in outcome.finds:
            stage = run.record(name)
            stage.seconds += seconds
            if lanes is not None:
                run.offer(Plan.on_rhythms(run.problem.rhythms, lanes), stage)
        details = run.record("ga").details
        details["generations"] = details.get("generations", 0) + outcome.generations
        details["islands"] = sorted({*details.get("islands", ()), home})


def _epoch_away(
    shared: Path, settle: Callable[[Problem], Island], immigrants: list[Ints], deadline: Deadline
) -> EpochResult:
    import joblib

    global _resident
    if _resident is None:
        _resident = settle(joblib.load(shared, mmap_mode="r"))
    return _resident.epoch(immigrants, deadline)
