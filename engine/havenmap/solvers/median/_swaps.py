"""Compiled swaps for a plain sum of distances."""

import numpy as np

from havenmap._arrays import Floats, Ints, compiled, in_place
from havenmap.solvers._nearest import rank_row, swap

_LEAST_GAIN = 1e-11  # as a share of the sum; a smaller one may be rounding, and swaps would circle


@in_place
def swap_changes(costs: Floats, slots: Ints, near: Floats, caps: Floats, out: Floats) -> None:
    """For one entering column, the change in the sum per leaving slot; infinite if a row passes its cap."""
    out.fill(0.0)
    gain = 0.0
    for row in range(len(costs)):
        if costs[row] < near[0, row]:
            gain += near[0, row] - costs[row]
        else:
            moved = min(costs[row], near[1, row])
            out[slots[0, row]] += moved - near[0, row] if moved <= caps[row] else np.inf
    for slot in range(len(out)):
        out[slot] -= gain


@compiled
def all_changes(by_column: Floats, layout: Ints, caps: Floats, far: float) -> Floats:
    """`swap_changes` for every column."""
    size = by_column.shape[1]
    slots, near = np.zeros((2, size), np.int64), np.zeros((2, size))
    for row in range(size):
        rank_row(by_column, layout, row, slots, near, far)
    changes = np.empty((len(by_column), len(layout)))
    for column in range(len(by_column)):
        swap_changes(by_column[column], slots, near, caps, changes[column])
    return changes


@compiled
def descend(
    by_column: Floats, layout: Ints, fixed: int, caps: Floats, far: float, start: int, most: int
) -> float:
    """Swap in place while the sum falls, looking at `most` columns at most, and return the sum."""
    (width, size), p = by_column.shape, len(layout)
    slots, near, changes = np.zeros((2, size), np.int64), np.zeros((2, size)), np.empty(p)
    for row in range(size):
        rank_row(by_column, layout, row, slots, near, far)
    total, idle = near[0].sum(), 0
    for step in range(most if fixed < p else 0):
        column = (start + step) % width
        swap_changes(by_column[column], slots, near, caps, changes)
        slot = fixed + int(changes[fixed:].argmin())
        idle += 1
        if changes[slot] < -_LEAST_GAIN * total:
            swap(by_column, layout, slot, column, slots, near, far)
            total, idle = near[0].sum(), 0
        if idle >= width:
            break
    return total
