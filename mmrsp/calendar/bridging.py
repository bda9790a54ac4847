"""Bridging lines, for pairs whose stock would run out before their first delivery."""

import numpy as np

from mmrsp.calendar.room import Room
from mmrsp.calendar.stock import in_whole_units, least_amount
from mmrsp.calendar.timetable import Timetable
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Floats, Ints


def bridge(problem: Problem, timetable: Timetable, room: Room, stock: Floats, promised: Ints) -> Ints:
    """Each pair's bridging period, or -1: the last visit with room before it runs out, or else the first after."""
    first, counted = timetable.first(), in_whole_units(problem)
    bridges, lasts = np.full(problem.pair_count, -1), stock / problem.demand
    short = np.flatnonzero(lasts < first * (1 - 2 * SLACK))
    possible = room.visited.copy()
    possible[tuple(promised[promised[:, 1] < problem.horizon].T)] = True
    for pairs in np.split(short, np.flatnonzero(np.diff(problem.buyer_of[short])) + 1) if len(short) else ():
        buyer = int(problem.buyer_of[pairs[0]])
        visits = np.flatnonzero(possible[buyer, : first[pairs].max()]).tolist()
        for period, in_time in [*((each, True) for each in visits[::-1]), *((each, False) for each in visits)]:
            wanted = pairs[
                (bridges[pairs] < 0) & (period < first[pairs]) & ((period <= lasts[pairs] + SLACK) == in_time)
            ]
            if not len(wanted):
                continue
            missing = problem.demand[wanted] * (first[wanted] - np.maximum(lasts[wanted], period))
            loads = least_amount(problem, missing, wanted, counted) * problem.unit_load[wanted]
            order = np.argsort(loads, kind="stable")  # so that as many as possible fit
            fitting = order[np.cumsum(loads[order]) <= room.spare(buyer, period)]
            day = np.arange(problem.horizon) == period
            if len(fitting) and room.change(
                buyer, room.visited[buyer] | day, room.load[buyer] + day * loads[fitting].sum()
            ):
                bridges[wanted[fitting]] = period
        if len(bridged := pairs[bridges[pairs] >= 0]):
            covers = timetable.covers(bridged)
            covers[np.arange(len(bridged)), bridges[bridged]] = first[bridged] - bridges[bridged]
            timetable.edit(bridged, covers)
    return bridges
