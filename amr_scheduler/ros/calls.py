"""Service calls that nobody waits for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.client import Client
from rclpy.task import Future


class Calls:
    def __init__(self, on_event: Callable[[], None]) -> None:
        self._on_event = on_event
        self._last: dict[Client, Future] = {}

    def call(self, client: Client, request: object, on_answer: Callable[[Any], None]) -> None:
        """Call a service, and give up its last call: rclpy would keep that for ever."""

        def on_done(done: Future) -> None:
            on_answer(done.result())
            self._on_event()

        if client in self._last:
            client.remove_pending_request(self._last[client])
        self._last[client] = client.call_async(request)
        self._last[client].add_done_callback(on_done)
