"""Calls a service from the web server's thread."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from typing import Any

from rclpy.client import Client

from amr_scheduler.ros.scheduler_client import RETRY_SECONDS
from amr_scheduler.web.dashboard.scheduler import NoAnswerError

_ATTEMPTS = 3


async def call(client: Client, request: Any) -> Any:
    """A call just after discovery can get lost, and none of ours does harm when repeated."""
    loop, is_answered, calls = asyncio.get_running_loop(), asyncio.Event(), []

    def wake(_: object) -> None:
        # The loop is closed if the answer comes while the node stops.
        with suppress(RuntimeError):
            loop.call_soon_threadsafe(is_answered.set)

    try:
        for _ in range(_ATTEMPTS):
            calls.append(client.call_async(request))
            calls[-1].add_done_callback(wake)
            with suppress(asyncio.TimeoutError):
                await asyncio.wait_for(is_answered.wait(), RETRY_SECONDS)
            if answer := next((made.result() for made in calls if made.done()), None):
                return answer
        raise NoAnswerError
    finally:
        for made in calls:
            client.remove_pending_request(made)
