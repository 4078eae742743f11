"""A first layout and a first bound, which need no compiled code."""

import numpy as np

from havenmap.models.capacity import CapacityModel
from havenmap.solvers.search import Search

_SPREAD_ONE_BY_ONE = 200


def spread_out(search: Search) -> None:
    """Offer a layout made by serving the farthest site again and again."""
    task = search.task
    if not task.model.takes_p or (isinstance(task.model, CapacityModel) and task.model.capacity is not None):
        return
    region, layout = task.region, list(task.required) or [0]
    distance = region.costs(None, task.columns[layout]).min(axis=1)
    while len(layout) < min(task.p, _SPREAD_ONE_BY_ONE) and not search.halt.is_set():
        site = distance.argmax()
        layout.append(region.costs(np.array([site]), task.columns)[0].argmin())
        distance = np.minimum(distance, region.costs(None, task.columns[layout[-1:]])[:, 0])
        distance[site] = 0
    search.offer(np.r_[layout, search.random.permutation(len(task.columns))[: task.p]])
    if task.p in (len(task.required), len(task.columns)):  # there is no other layout
        search.raise_bound(search.value)
