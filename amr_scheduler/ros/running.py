"""Runs a node as a process."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from amr_scheduler.errors import InputError

_SIGNAL_POLL_SECONDS = 0.25


def run(make_node: Callable[[], Node]) -> None:
    """Spin until SIGINT or SIGTERM. Bad configuration ends the process with status 2."""
    # rclpy's own handlers shut the context down under a running callback, whose next publish then
    # raises. These let the callback finish, and let the node say its last words.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        rclpy.shutdown()
        sys.exit(2)
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not signals:
            executor.spin_once(_SIGNAL_POLL_SECONDS)
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown()
