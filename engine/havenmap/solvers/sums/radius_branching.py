"""Radius branching, the exact method for a sum over few groups when p is large.

A node confines each group's radius to an interval. A row at distance t lifts all of its groups to t, so the
best value known limits every row's distance, and one covering question can rule the whole node out.
"""

import threading
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from havenmap._arrays import Floats, Ints
from havenmap.parallel import each
from havenmap.solvers.covering.cover import Cover
from havenmap.solvers.covering.questions import Answer
from havenmap.solvers.frontier import Frontier
from havenmap.solvers.search import Finished, just_below
from havenmap.solvers.sums import _objective
from havenmap.solvers.sums.held_rows import Sums

_BATCH = 16  # nodes between two looks at the best layout
_PASSES = (30, 300, 5000)  # of local search, before each costlier way of deciding a node
# A way that is not needed rests while it fails this often for each success, except in one batch in so many.
_OPTIONAL_WAYS, _FAILURES, _RETRY_STRIDE = (2, 4), 12, 16


@dataclass(frozen=True)
class _Node:
    """Each group's radius lies from `low` to `high`."""

    low: Floats
    high: Floats
    layout: Ints  # one that fitted the parent
    prices: Floats | None


class _Expansion(NamedTuple):
    """A node's children with their bounds, and a layout below the target if one was met."""

    children: Sequence[tuple[float, _Node]] = ()
    layout: Ints | None = None


class RadiusBranching:
    """A best-first search, so its bound rises steadily. It can pause and go on."""

    def __init__(self, sums: Sums) -> None:
        self.sums = sums
        self._attempts: list[tuple[int, bool]] = []  # the way, and whether it decided
        self._idle_ways: set[int] = set()
        self._batches = 0
        costs, members = sums.pool.costs, sums.exact.members
        self._levels = [np.r_[np.unique(costs[rows]), np.inf] for rows in members.T]
        root = _Node(sums.floor.copy(), np.full(len(sums.floor), np.inf), sums.search.layout, None)
        self._frontier = Frontier(root)

    def _limits(self, node: _Node, target: float) -> tuple[Floats, float]:
        """Each row's greatest distance in a layout of the node below the target, and a bound on the node."""
        exact, low = self.sums.exact, node.low
        limits = _objective.row_limits(exact._replace(floor=low), target, self.sums.far)
        limits = np.minimum(limits, np.where(exact.members, node.high, self.sums.far / 2).min(axis=1))
        # Some row of each group lies at its low end or beyond, and lifts its other groups too.
        lifts = exact.members @ (np.maximum(low - low[:, None], 0) * exact.group_weight[:, None])
        witness = np.where(exact.members & (limits[:, None] >= low), lifts, np.inf).min(axis=0)
        return limits, float(low @ exact.group_weight + witness.max())

    def _decide(self, cover: Cover, prices: Floats, seed: int) -> Answer:
        """Answer a node's question by the cheapest way that can, except those that have seldom helped."""
        search, never = self.sums.search, threading.Event()
        brief, steady, long = _PASSES
        ways = (
            partial(cover.hunt, search, brief, seed),
            partial(cover.branch, 1, prices),
            partial(cover.hunt, search, steady, seed + 1),
            partial(cover.probe, search, prices),
            partial(cover.hunt, search, long, seed + 2),
            partial(cover.explore, search, never, spare_core=None),
            partial(cover.settle, search, never),
        )
        for number, way in enumerate(ways):
            if number not in self._idle_ways:
                answer = way()
                self._attempts.append((number, answer.decided))
                if answer.decided:
                    return answer
        raise Finished

    def _review_ways(self) -> None:
        """Between batches, so that timing has no say."""
        counts, self._batches = Counter(self._attempts), self._batches + 1
        seldom = {way for way in _OPTIONAL_WAYS if counts[way, False] > _FAILURES * (counts[way, True] + 1)}
        self._idle_ways = seldom if self._batches % _RETRY_STRIDE else set()

    def _fitted(self, node: _Node, limits: Floats, seed: int) -> _Node | None:
        """The node with a layout within the limits, or None if there is no such layout."""
        search, costs = self.sums.search, self.sums.pool.costs
        if (self.sums.trips(node.layout) <= limits).all():
            return node
        p = search.task.p
        cover = Cover(costs <= limits[:, None], p, search.task.required, node.layout, costs)
        prices = np.full(len(limits), p / len(limits)) if node.prices is None else node.prices.copy()
        answer = self._decide(cover, prices, seed)
        if not answer.found:
            return None
        return replace(node, layout=search.filled(np.r_[answer.layout, node.layout]), prices=prices)

    def _halves(self, node: _Node, radii: Floats) -> tuple[_Node, _Node]:
        """Split the interval of the group whose radius costs most above its low end, below that radius."""
        group = int(((radii - node.low) * self.sums.exact.group_weight).argmax())
        levels, low, high = self._levels[group], node.low.copy(), node.high.copy()
        middle = node.low[group] + (radii[group] - node.low[group]) / 2
        high[group] = min(middle, np.nextafter(radii[group], 0))
        low[group] = levels[np.searchsorted(levels, high[group], side="right")]  # a radius is some row's cost
        return replace(node, high=high), replace(node, low=low)

    def _expand(self, node: _Node, target: float, seed: int) -> _Expansion:
        sums, weights = self.sums, self.sums.exact.group_weight
        limits, bound = self._limits(node, target)
        fitted = self._fitted(node, limits, seed) if bound < target else None
        if fitted is None:
            return _Expansion()
        radii = sums.radii(sums.trips(fitted.layout))
        if radii @ weights < target:  # the node comes back, to be judged by the new best value
            return _Expansion([(bound, fitted)], fitted.layout)
        below, above = self._halves(fitted, radii)
        return _Expansion([(bound, below), (max(bound, float(above.low @ weights)), above)])

    def run(self, nodes: int) -> bool:
        """Go on for some nodes, and return whether the search is complete."""
        search, frontier = self.sums.search, self._frontier
        while frontier and nodes > 0:
            search.check()
            batch = frontier.take(_BATCH)
            target = just_below(search.value)
            for children, layout in each(partial(self._expand, target=target, seed=search.seed()), batch):
                if layout is not None:
                    search.offer(layout)
                for bound, child in children:
                    frontier.add(bound, child)
            self._review_ways()
            nodes -= len(batch)
            search.bound_improvements(frontier.bound)
        return not frontier
