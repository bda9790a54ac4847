"""Random numbers from a xorshift generator, whose arithmetic is the same compiled and not."""

from ga.kernel.state import CHANCE, State, kernel


@kernel
def _next(s: State) -> int:
    x = int(s.counts[CHANCE])
    x ^= (x << 13) & 0xFFFFFFFF
    x ^= x >> 17
    x ^= (x << 5) & 0xFFFFFFFF
    s.counts[CHANCE] = x
    return x


@kernel
def uniform(s: State) -> float:
    """Above 0 and below 1."""
    return _next(s) / 4294967296.0


@kernel
def below(s: State, count: int) -> int:
    return (_next(s) * int(count)) >> 32


@kernel
def any_day(s: State, rhythm: int) -> int:
    return int(s.days[s.day_starts[rhythm] + below(s, s.day_starts[rhythm + 1] - s.day_starts[rhythm])])


@kernel
def busy_day(s: State) -> int:
    """A day on which some pair is delivered."""
    return any_day(s, s.rhythm[below(s, len(s.rhythm))])
