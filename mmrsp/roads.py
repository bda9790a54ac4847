"""Distances between the buyers and the depot, from coordinates or from a matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmrsp.support.arrays import Floats, Ints, chunks

EARTH = 6371.0  # kilometres
MOST_COMPARED = 2500  # places up to which comparing all of them is quicker than importing a k-d tree


@dataclass(frozen=True, eq=False)
class Roads:
    """Places are the buyers, and then the depot."""

    places: Floats | None  # (places, 2): latitude and longitude, or x and y
    on_globe: bool
    detour: float
    matrix: Floats | None = None  # from row to column; if there is one, `places` serve only the map

    @property
    def depot(self) -> int:
        known = self.places if self.matrix is None else self.matrix
        assert known is not None
        return len(known) - 1

    @cached_property
    def points(self) -> Floats:
        """(places, 3): on the unit sphere or in a plane, so that nearer in a straight line is nearer by road."""
        assert self.places is not None
        if not self.on_globe:
            return np.column_stack([self.places, np.zeros(len(self.places))])
        north, east = np.radians(self.places).T
        return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])

    def among(self, buyers: Ints) -> "Roads":
        kept = np.append(buyers, self.depot)
        matrix = None if self.matrix is None else self.matrix[np.ix_(kept, kept)]
        return Roads(None if self.places is None else self.places[kept], self.on_globe, self.detour, matrix)

    def between(self, start: Ints | int, end: Ints | int) -> Floats:
        if self.matrix is not None:
            return np.asarray(self.matrix[start, end])
        chord = np.sqrt(sum((axis[start] - axis[end]) ** 2 for axis in self.points.T))
        return np.asarray(self.detour * (2 * EARTH * np.arcsin(np.minimum(chord / 2, 1)) if self.on_globe else chord))

    def nearest(self, count: int) -> Ints:
        """(buyers, count): the other buyers, nearest first, by the shorter of the two ways."""
        buyers, count = np.arange(self.depot), min(count, self.depot - 1)
        if self.matrix is None and len(buyers) > MOST_COMPARED:
            from scipy.spatial import KDTree

            found = KDTree(self.points[:-1]).query(self.points[:-1], count + 1)[1]
            return np.take_along_axis(found, np.argsort(found == buyers[:, None], axis=1, kind="stable"), 1)[:, :count]
        nearest = np.empty((len(buyers), count), int)
        for rows in chunks(len(buyers), 2**18 // len(buyers)):
            lengths = self.either_way(buyers[rows, None], buyers)
            lengths[np.arange(len(lengths)), buyers[rows]] = np.inf
            some = lengths.argpartition(count, axis=1)[:, :count]
            nearest[rows] = np.take_along_axis(some, np.take_along_axis(lengths, some, 1).argsort(kind="stable"), 1)
        return nearest

    def either_way(self, one: Ints | int, other: Ints | int) -> Floats:
        there = self.between(one, other)
        return there if self.matrix is None else np.asarray(np.minimum(there, self.between(other, one)))

    @cached_property
    def return_trips(self) -> Floats:
        """By buyer, the least length of a tour that calls there. In a matrix, that may be by way of other buyers."""
        if self.matrix is None:
            return 2 * self.between(np.arange(self.depot), self.depot)
        return np.asarray((_shortest_from_last(self.matrix) + _shortest_from_last(self.matrix.T))[:-1])


def _shortest_from_last(matrix: Floats) -> Floats:
    """Dijkstra's algorithm."""
    lengths, settled = matrix[-1].copy(), np.zeros(len(matrix), bool)
    for _ in range(len(matrix)):
        settled[place := np.where(settled, np.inf, lengths).argmin()] = True
        lengths = np.minimum(lengths, lengths[place] + matrix[place])
    return np.asarray(lengths)
