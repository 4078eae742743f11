"""The open nodes of a best-first search."""

import heapq
import itertools
import math
from typing import Generic, TypeVar

Node = TypeVar("Node")


class Frontier(Generic[Node]):
    """Nodes by rising bound, and by their arrival where bounds are equal."""

    def __init__(self, root: Node) -> None:
        self._heap, self._serials = [(0.0, 0, root)], itertools.count(1)

    def __len__(self) -> int:
        return len(self._heap)

    def __getitem__(self, position: int) -> Node:
        """The node at 0 has the lowest bound. Later ones are only roughly in order."""
        return self._heap[position][2]

    @property
    def bound(self) -> float:
        """The lowest bound, or infinity if no node is left."""
        return self._heap[0][0] if self._heap else math.inf

    def add(self, bound: float, node: Node) -> None:
        """Keep a node for later."""
        heapq.heappush(self._heap, (bound, next(self._serials), node))

    def take(self, most: int) -> list[Node]:
        """Remove and return the nodes with the lowest bounds."""
        return [heapq.heappop(self._heap)[2] for _ in range(min(most, len(self._heap)))]
