"""A compiled primal-dual gradient method for the LP of a sum of maxima.

The LP is: minimise cost · x + Σ over groups of weight · max(0, the largest 1 - row · x), with x within bounds
and its first entries summing to p. A group of infinite weight holds hard constraints. Such LPs are large and
degenerate, and a few hundred cheap steps come within 0.2% long before the simplex method ends.

The bound is the Lagrangian of the multipliers, so it holds however far the steps have converged.
"""

from typing import NamedTuple

import numpy as np

from havenmap._arrays import TINY, Array, Floats, Ints, compiled, in_place

_CHECK_STEPS = 10  # between looks at the bound
_AVERAGING = 4.0  # the n-th step has about this share, over n, in the averages
_SAFE, _GROWTH = 0.85, 1.03  # of the step's length: its share of the longest stable one, and its rise
_LONGEST = 100.0  # longer steps would lose the digits that keep multipliers within their weights
_NEWTON_STEPS, _SUM_TOLERANCE = 30, 1e-7
_ROUNDING = 1e-9  # of a bound, as a share of the multipliers' sum


class Rows(NamedTuple):
    """Sparse rows, group after group."""

    starts: Ints
    variables: Array
    entries: Floats
    group_starts: Ints
    weights: Floats  # per group
    scales: Floats  # per group, the usual size of its multipliers


class Domain(NamedTuple):
    """The variables. The first `width` sum to `p`."""

    cost: Floats
    lower: Floats
    upper: Floats
    scales: Floats  # of their steps
    width: int
    p: int


class Iterate(NamedTuple):
    """Averages over the last steps, and what they prove."""

    point: Floats
    multipliers: Floats
    length: float
    bound: float
    gains: Floats  # per variable, how much it lowers the Lagrangian


@in_place
def _multiply(rows: Rows, point: Floats, out: Floats) -> None:
    for row in range(len(out)):
        total = 0.0
        for at in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
            total += rows.entries[at] * point[rows.variables[at]]
        out[row] = total


@in_place
def _gains(rows: Rows, multipliers: Floats, cost: Floats, out: Floats) -> None:
    for variable in range(len(out)):
        out[variable] = -cost[variable]
    for row in range(len(multipliers)):
        multiplier = multipliers[row]
        if multiplier > 0:
            for at in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
                out[rows.variables[at]] += multiplier * rows.entries[at]


@in_place
def _into_domain(domain: Domain, point: Floats) -> None:
    """Shift the first entries until they sum to p within their bounds: Newton's method, kept in a bracket."""
    shift, low, high = 0.0, -np.inf, np.inf
    for _ in range(_NEWTON_STEPS):
        excess, moving = -1.0 * domain.p, 0
        for at in range(domain.width):
            value = point[at] - shift
            excess += min(max(value, domain.lower[at]), domain.upper[at])
            moving += (domain.lower[at] < value) & (value < domain.upper[at])
        if abs(excess) < _SUM_TOLERANCE:
            break
        low, high = (shift, high) if excess > 0 else (low, shift)
        shift += excess / max(moving, 1)
        if not low < shift < high:
            shift = (low + high) / 2
    for at in range(len(point)):
        point[at] = min(max(point[at] - shift * (at < domain.width), domain.lower[at]), domain.upper[at])


@in_place
def _into_simplex(values: Floats, first: int, end: int, most: float) -> None:
    """Lower some values alike, none below 0, until they sum to `most` at most (Michelot's method)."""
    shift, before = 0.0, -1
    while True:
        total, count = 0.0, 0
        for at in range(first, end):
            above = values[at] > shift
            total, count = total + above * values[at], count + above
        if total <= most or count == before:
            break
        shift, before = max(shift, (total - most) / count), count
    for at in range(first, end):
        values[at] = max(0.0, values[at] - shift)


@compiled
def _lagrangian(domain: Domain, multipliers: Floats, gains: Floats) -> float:
    """The first entries' bounds are 0 or 1, so the best of them are simply taken."""
    width, room = domain.width, domain.upper - domain.lower
    spare = domain.p - round(domain.lower[:width].sum())
    chosen = np.sort(gains[:width] * room[:width])[width - spare :].sum()
    others = (np.maximum(gains[width:], 0) * room[width:]).sum()
    return float(multipliers.sum() * (1 - _ROUNDING) - (gains * domain.lower).sum() - chosen - others)


@compiled
def climb(rows: Rows, domain: Domain, start: Iterate, balance: float, steps: int, target: float) -> Iterate:
    """Take some steps, unless the bound reaches the target.

    `balance` is the dual step over the primal one.
    """
    point, multipliers, length = start.point.copy(), start.multipliers.copy(), start.length
    mean_point, mean, mean_gains = point.copy(), multipliers.copy(), np.zeros(len(point))
    reached, moved, gains = np.empty(len(mean)), np.empty(len(mean)), np.empty(len(point))
    next_point, following = point.copy(), multipliers.copy()
    _multiply(rows, point, reached)
    _gains(rows, multipliers, domain.cost, gains)
    bound, best_gains = start.bound, start.gains
    for step in range(steps):
        for at in range(len(point)):
            next_point[at] = point[at] + length / balance * domain.scales[at] * gains[at]
        _into_domain(domain, next_point)
        _multiply(rows, next_point, moved)
        share, distance, interaction = _AVERAGING / (step + _AVERAGING), TINY, 0.0
        for group in range(len(rows.weights)):
            first, end, scale = (
                rows.group_starts[group],
                rows.group_starts[group + 1],
                balance * rows.scales[group],
            )
            for row in range(first, end):
                following[row] = multipliers[row] + length * scale * (1 - 2 * moved[row] + reached[row])
            _into_simplex(following, first, end, rows.weights[group])
            for row in range(first, end):
                change = following[row] - multipliers[row]
                distance += change * change / scale
                interaction += change * (moved[row] - reached[row])
                mean[row] += share * (following[row] - mean[row])
        multipliers, following, reached, moved = following, multipliers, moved, reached
        _gains(rows, multipliers, domain.cost, gains)
        for at in range(len(point)):
            distance += balance * (next_point[at] - point[at]) ** 2 / domain.scales[at]
            point[at] = next_point[at]
            mean_point[at] += share * (point[at] - mean_point[at])
            mean_gains[at] += share * (gains[at] - mean_gains[at])
        # The rule for the length is that of Applegate and others (2021), without its retries.
        length = min(_LONGEST, _GROWTH * length, _SAFE * distance / max(2 * abs(interaction), TINY))
        found = _lagrangian(domain, mean, mean_gains) if (step + 1) % _CHECK_STEPS == 0 else bound
        if found > bound:
            bound, best_gains = found, mean_gains.copy()
            if bound >= target:
                break
    return Iterate(mean_point, mean, length, bound, best_gains)
