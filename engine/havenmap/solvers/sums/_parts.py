"""Compiled choice of the rows that matter near a fractional layout, band by band.

A *member* is a row within one group. Its *part* in a band is the share of the band that it still has to
travel: 1, less what the open columns take off it. A *pair* is a member with a band.
"""

from typing import NamedTuple

import numpy as np

from havenmap._arrays import Array, Bools, Floats, Ints, compiled, in_place
from havenmap.solvers.sums._saddle import Domain, Rows

_NEARLY = 0.12  # a pair whose part is this close to its group's largest is taken in
_HARD_SCALE = 0.02  # over p, the usual size of a hard constraint's multiplier


class Table(NamedTuple):
    """The rows' columns by rising cost, and the members by group. The last group is the shared rows."""

    starts: Ints
    columns: Array
    costs: Floats
    edges: Floats  # of the bands
    member_rows: Ints
    member_groups: Ints
    members: Ints  # ordered by group
    group_starts: Ints
    weights: Floats  # per group
    served: Bools  # per group, whether it holds all the shared rows; those are not its members then


@in_place
def _parts(table: Table, row: int, point: Floats, out: Floats) -> None:
    """A row's part in each band."""
    at, end, opened = table.starts[row], table.starts[row + 1], 0.0
    out.fill(-1.0)
    for band in range(len(out)):
        low, high, part = table.edges[band], table.edges[band + 1], 1 - opened
        if part < -_NEARLY:
            break
        while at < end and table.costs[at] < high:
            value = point[table.columns[at]]
            part -= value * (high - max(table.costs[at], low)) / (high - low)
            opened, at = opened + value, at + 1
        out[band] = part


@compiled
def near_pairs(
    table: Table, domain: Domain, point: Floats, known: Array, values: Array
) -> tuple[Ints, Floats]:
    """The known pairs and those near the largest of their groups, by group and then by band.

    Also return their multipliers, which are `values` for the known ones and 0 for the others.
    """
    bands, calm = len(table.edges) - 1, point[domain.width :]
    multipliers = np.zeros(len(table.members) * bands, np.float32)
    multipliers[known] = values
    pairs, count, parts = np.empty(len(multipliers), np.int64), 0, np.empty((len(table.starts) - 1, bands))
    for row in range(len(parts)):
        _parts(table, row, point, parts[row])
    for group in range(len(table.weights)):
        members = table.members[table.group_starts[group] : table.group_starts[group + 1]]
        is_shared = table.weights[group] == np.inf
        for band in range(bands):
            if table.served[group] and domain.lower[domain.width + band] == 1:
                continue
            if is_shared and band and domain.upper[domain.width + band - 1] == 0:
                break  # those rows end before the band below
            largest = calm[band] * table.served[group]
            for member in members[: 0 if is_shared else len(members)]:
                largest = max(largest, parts[table.member_rows[member], band])
            for member in members:
                pair = pairs[count] = member * bands + band
                count += multipliers[pair] > 0 or parts[table.member_rows[member], band] > largest - _NEARLY
    return pairs[:count].copy(), multipliers[pairs[:count]].astype(np.float64)


@in_place
def _write_pair(table: Table, domain: Domain, member: int, band: int, rows: Rows, count: int) -> int:
    """Write what each variable takes off a pair's part, from entry `count` on. Return the new count."""
    row, low, high = table.member_rows[member], table.edges[band], table.edges[band + 1]
    for at in range(table.starts[row], table.starts[row + 1]):
        if table.costs[at] >= high:
            break
        if domain.upper[table.columns[at]] > 0:
            rows.variables[count] = table.columns[at]
            rows.entries[count] = (high - max(table.costs[at], low)) / (high - low)
            count += 1
    if table.served[table.member_groups[member]] and domain.upper[domain.width + band] > 0:
        rows.variables[count], rows.entries[count] = domain.width + band, 1.0
        count += 1
    return count


@compiled
def rows_of(table: Table, domain: Domain, pairs: Ints, sets: Bools) -> Rows:
    """The LP's rows for some pairs, and then for some sets of columns of which one has to open."""
    members, bands = pairs // (len(table.edges) - 1), pairs % (len(table.edges) - 1)
    groups, room, size = table.member_groups[members], sets.sum(), len(pairs) + len(sets)
    is_first = np.ones(len(pairs), np.bool_)  # in its group of the LP, which is one group's one band
    for at in range(len(pairs)):
        row = table.member_rows[members[at]]
        room += (
            np.searchsorted(
                table.costs[table.starts[row] : table.starts[row + 1]], table.edges[bands[at] + 1]
            )
            + 1
        )
        is_first[at] = at == 0 or bands[at] != bands[at - 1] or groups[at] != groups[at - 1]
    firsts = np.flatnonzero(is_first)
    weights = np.append(table.weights[groups[firsts]] * np.diff(table.edges)[bands[firsts]], np.inf)
    rows = Rows(
        starts=np.zeros(size + 1, np.int64),
        variables=np.empty(room, np.uint32),
        entries=np.empty(room),
        group_starts=np.append(firsts, np.array([len(pairs), size])),
        weights=weights,
        scales=np.where(weights < np.inf, weights, _HARD_SCALE / domain.p),
    )
    count = rows.starts[0]
    for at in range(size):
        if at < len(pairs):
            count = _write_pair(table, domain, members[at], bands[at], rows, count)
        else:
            for column in np.flatnonzero(sets[at - len(pairs)]):
                rows.variables[count], rows.entries[count] = column, 1.0
                count += 1
        rows.starts[at + 1] = count
    return rows
