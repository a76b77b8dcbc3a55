"""Service calls that nobody waits for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from rclpy.client import Client
from rclpy.task import Future

_KEPT = 8


class Calls:
    def __init__(self, on_event: Callable[[], None]) -> None:
        self._on_event = on_event
        self._last: dict[Client, list[Future]] = defaultdict(list)

    def call(self, client: Client, request: object, on_answer: Callable[[Any], None]) -> None:
        """Call a service, and give up its oldest call: rclpy would keep that for ever."""

        def on_done(done: Future) -> None:
            on_answer(done.result())
            self._on_event()

        calls = self._last[client]
        calls.append(client.call_async(request))
        calls[-1].add_done_callback(on_done)
        if len(calls) > _KEPT:
            client.remove_pending_request(calls.pop(0))
