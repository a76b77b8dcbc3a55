"""Feeds a request file to the scheduler."""

from __future__ import annotations

from typing import Any

from rclpy.node import Node

from amr_scheduler.formats.requests.reading_flags import ABOUT_COLUMNS, SETTINGS, parse_columns
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.times import iso
from amr_scheduler.ros.feed.publisher import Feed
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.ros.messages.geometry import seconds_now
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run


class FeedNode(Node):
    def __init__(self) -> None:
        super().__init__("feed")
        given = Parameters(self)
        site = given.site()
        origin = given.clock_origin(site)
        path = given.required("requests", "The path of the request file.")
        reading: dict[str, Any] = {
            name: given.text(name, "", about, ("", *choices) if choices else ()) or None
            for name, (about, choices) in SETTINGS.items()
        }
        columns = parse_columns(given.texts("columns", [], ABOUT_COLUMNS))
        start = iso(origin if given.is_simulated else seconds_now(self), site.timezone)
        demand = load_requests(path, site, start, columns=columns, **reading)
        for note in demand.notes:
            self.get_logger().warning(note)
        self._feed = Feed(self, demand.requests, Messages(origin if given.is_simulated else 0.0))


def main() -> None:
    run(FeedNode)
