"""The tours as GeoJSON (RFC 7946): a line for each tour, and a point for each buyer and the depot."""

import json
from pathlib import Path
from typing import Any

from mmrsp.explain.changes import buyer_days
from mmrsp.result import Result
from mmrsp.schedule.words import weekday_name


def write_geojson(result: Result, path: Path) -> None:
    problem, plan, driving, loads = result.problem, result.calendar.plan, result.driving, result.calendar.loads
    assert plan and driving and loads and problem.roads and problem.roads.places is not None
    places = (problem.roads.places[:, ::-1] if problem.roads.on_globe else problem.roads.places).tolist()
    week = problem.settings.week
    dates = [str(date) for date in week.dates(problem.horizon)] if week.start_date else None
    features = []
    for tour, row, vehicle in zip(
        plan.tours or (), result.tour_rows(dated=True), driving.vehicle.tolist(), strict=True
    ):
        day = {"weekday": weekday_name(week, tour.period)} | ({"date": dates[tour.period]} if dates else {})
        line = [places[place] for place in (-1, *tour.stops, -1)]
        features.append(_feature("LineString", line, kind="tour", vehicle=vehicle, **day, **row))
    visits, days = loads.visited.sum(axis=1).tolist(), buyer_days(problem, loads)
    for buyer, name in enumerate(problem.buyers):
        features.append(
            _feature("Point", places[buyer], kind="buyer", name=name, days=days[buyer], visits=visits[buyer])
        )
    features.append(_feature("Point", places[-1], kind="depot", name="Depot"))
    path.write_text('{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n", encoding="utf-8")


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> str:
    return json.dumps(
        {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
    )
