import numpy as np

from havenmap.solvers._cover_tree import _ascend


def test_reduced_costs_hold_when_the_ascent_gets_nowhere():
    """Each column is a cover on its own, so no bound may rule one out, whatever the buffer held."""
    size, width = 4, 50
    starts, entries = np.arange(width + 1) * size, np.tile(np.arange(size, dtype=np.uint32), width)
    reduced = np.full(width, 1e9)
    bound = _ascend(np.arange(size), starts, entries, np.ones(size), 2, 1, reduced)
    assert bound + reduced.max() <= 1
