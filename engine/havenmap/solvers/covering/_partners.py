"""Compiled: which centers can be a site's nearest within a limit, and which can back them up."""

import numpy as np

from havenmap._arrays import Floats, Ints, compiled


@compiled
def ranks(trips: Floats, onward: Floats, onward_order: Ints, limit: float) -> tuple[int, Ints, Ints]:
    """Rank a site's centers that have a partner, from near to far. `onward_order` sorts each row of `onward`.

    Return their number; each column's rank, or that number; and for each column, the last rank that is
    its own or of which it is a partner, or -1.
    """
    rank, last, count = np.full(len(trips), -1), np.full(len(trips), -1), 0
    within = np.flatnonzero(trips <= limit)
    for center in within[np.argsort(trips[within], kind="mergesort")]:
        for backup in onward_order[center]:
            if trips[center] + onward[center, backup] > limit:
                break
            if trips[backup] >= trips[center]:
                rank[center] = last[center] = last[backup] = count
        count += rank[center] >= 0
    return count, np.where(rank < 0, count, rank), last
