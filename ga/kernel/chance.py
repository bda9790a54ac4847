"""Random numbers from a xorshift generator, whose arithmetic is the same compiled and interpreted."""

from ga.kernel.state import State
from ga.kernel.state.fields import kernel
from ga.kernel.state.search import Chance

LOW_32_BITS = 0xFFFFFFFF


@kernel
def _next_bits(chance: Chance) -> int:
    bits = chance.bits
    bits ^= (bits << 13) & LOW_32_BITS
    bits ^= bits >> 17
    bits ^= (bits << 5) & LOW_32_BITS
    chance.bits = bits
    return bits


@kernel
def uniform(chance: Chance) -> float:
    """Return a number above 0 and below 1."""
    return _next_bits(chance) / (LOW_32_BITS + 1.0)


@kernel
def below(chance: Chance, count: int) -> int:
    return (_next_bits(chance) * count) >> 32


@kernel
def one_in(chance: Chance, count: int) -> bool:
    return below(chance, count) == 0


@kernel
def any_day(state: State, rhythm: int) -> int:
    """Return one of the rhythm's days."""
    rhythms = state.rhythms
    deliveries = rhythms.starts[rhythm + 1] - rhythms.starts[rhythm]
    return rhythms.day[rhythms.starts[rhythm] + below(state.chance, deliveries)]


@kernel
def busy_day(state: State) -> int:
    """Return a day on which some pair is delivered."""
    pair = below(state.chance, len(state.lanes.rhythm))
    return any_day(state, state.lanes.rhythm[pair])


@kernel
def any_buyer(state: State) -> int:
    """Return one of the buyers that may move."""
    return state.moves.focus[below(state.chance, len(state.moves.focus))]
