"""The Lagrangian bound of a plain sum, from each row's nearest columns alone.

Each row offers a price, and each column saves the rows what it is cheaper than that. No layout costs less
than the prices, less the largest savings. A row's price never passes its cap, so its list can end there.
"""

from typing import NamedTuple

import numpy as np

from havenmap._arrays import Array, Floats, Ints, compiled, in_place
from havenmap.solvers.median._lists import Lists

_SLOWDOWN = 0.6  # of the pace, when the bound has stalled
_LEAST_NORM = 0.3  # keeps a step finite when the subgradient vanishes
ROUNDING = 1e-13  # of a bound, as a share of the prices that it is the difference of


class Pace(NamedTuple):
    """How an ascent goes."""

    steps: int
    length: float  # of a step, where 1 would reach the aim if the bound were linear
    patience: int  # steps without a gain, before the length shrinks
    momentum: float  # the share of the last direction in the next
    memory: float = 0.93  # the same, for how often each column is chosen
    overshoot: float = 0.0  # steps aim this share beyond the target


class Ascent(NamedTuple):
    """The best bound that an ascent met."""

    bound: float
    prices: Floats
    savings: Floats  # per column, at those prices
    shares: Floats  # how often each column was chosen of late
    length: float  # of the last step


@in_place
def _save(lists: Lists, prices: Floats, ends: Ints, savings: Floats) -> None:
    """Add up the savings. `ends` gets the end of each row's entries below its price."""
    starts, columns, costs = lists.starts, lists.columns, lists.costs
    savings.fill(0.0)
    for row in range(len(prices)):
        price, first, end = prices[row], starts[row], ends[row]
        while end < starts[row + 1] and costs[end] < price:
            end += 1
        while end > first and costs[end - 1] >= price:
            end -= 1
        ends[row] = end
        for at in range(np.uint64(first), np.uint64(end)):  # unsigned spares the check for negative indices
            savings[np.uint32(columns[at])] += price - costs[at]


@in_place
def _weakest(savings: Floats, columns: Ints) -> int:
    """The position of the column that saves least."""
    weakest, least = 0, np.inf
    for at in range(len(columns)):
        if savings[columns[at]] < least:
            weakest, least = at, savings[columns[at]]
    return weakest


@in_place
def _choose(savings: Floats, best: Ints, chosen: Array) -> float:
    """Mark the columns that save most, and return their sum. `best` holds the last choice, as a start."""
    weakest = _weakest(savings, best)
    for column in range(len(savings) if len(best) else 0):
        if savings[column] > savings[best[weakest]] and not chosen[column]:
            chosen[best[weakest]], chosen[column] = 0, 1
            best[weakest] = column
            weakest = _weakest(savings, best)
    total = 0.0
    for column in best:
        total += savings[column]
    return total


@in_place
def _turn(
    lists: Lists, prices: Floats, ends: Ints, chosen: Array, momentum: float, direction: Floats
) -> float:
    """Mix the subgradient into the direction. Return its squared length, over the prices that can move."""
    norm = 0.0
    for row in range(len(prices)):
        served = 0
        for at in range(np.uint64(lists.starts[row]), np.uint64(ends[row])):
            served += chosen[np.uint32(lists.columns[at])]
        direction[row] = momentum * direction[row] + (1 - momentum) * (1 - served)
        if prices[row] < lists.caps[row] if direction[row] > 0 else prices[row] > 0:
            norm += direction[row] ** 2
    return max(norm, _LEAST_NORM)


@compiled
def ascend(lists: Lists, spare: int, start: Floats, target: float, pace: Pace) -> Ascent:
    """Raise the bound on layouts of `spare` columns, until it reaches the target."""
    prices, ends, direction = np.minimum(start, lists.caps), lists.starts[:-1].copy(), np.zeros(len(start))
    savings, shares = np.zeros(lists.width), np.zeros(lists.width)
    best, chosen = np.arange(spare), np.zeros(lists.width, np.uint8)
    chosen[:spare] = 1
    highest, kept_prices, kept_savings = -np.inf, prices.copy(), savings.copy()
    length, stalled = pace.length, 0
    for _ in range(pace.steps):
        _save(lists, prices, ends, savings)
        bound = prices.sum() * (1 - ROUNDING) - _choose(savings, best, chosen)
        for column in range(lists.width):
            shares[column] = pace.memory * shares[column] + (1 - pace.memory) * chosen[column]
        stalled += 1
        if bound > highest:
            highest, kept_prices, kept_savings = bound, prices.copy(), savings.copy()
            stalled = 0
        elif stalled >= pace.patience:
            length, stalled = length * _SLOWDOWN, 0
        if highest >= target:
            break
        norm = _turn(lists, prices, ends, chosen, pace.momentum, direction)
        step = length * (target * (1 + pace.overshoot) - highest) / norm
        for row in range(len(prices)):
            prices[row] = min(lists.caps[row], max(0.0, prices[row] + step * direction[row]))
    return Ascent(highest, kept_prices, kept_savings, shares, length)
