"""The one clock that every stage obeys."""

import math
import threading
import time
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Deadline:
    """A moment to stop at, brought forward to now when any of `stops` is set."""

    at: float
    stops: tuple[threading.Event, ...] = field(default=())

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(time.perf_counter() + seconds)

    @property
    def left(self) -> float:
        return 0.0 if any(stop.is_set() for stop in self.stops) else max(0.0, self.at - time.perf_counter())

    @property
    def passed(self) -> bool:
        return self.left == 0

    def within(self, seconds: float) -> "Deadline":
        return Deadline(min(self.at, time.perf_counter() + seconds), self.stops)

    def share(self, fraction: float) -> "Deadline":
        return self.within(self.left * fraction)

    def until(self, stop: threading.Event) -> "Deadline":
        return Deadline(self.at, (*self.stops, stop))


NEVER = Deadline(math.inf)
