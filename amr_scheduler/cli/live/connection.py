"""What the commands that talk to a running scheduler share."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

import click

from amr_scheduler.cli import common
from amr_scheduler.errors import InputError

if TYPE_CHECKING:
    from amr_scheduler.ros.scheduler_client import Answer, Client


def options(command: common.Command) -> common.Command:
    namespace = click.option("--namespace", default="", help="The fleet's ROS namespace.")
    timeout = click.option(
        "--timeout",
        type=common.Number(0),
        default=10.0,
        show_default=True,
        metavar="SECONDS",
        help="How long to wait for the scheduler.",
    )
    return namespace(timeout(common.json_option(command)))


def connect(namespace: str, timeout: float) -> AbstractContextManager[Client]:
    try:
        from amr_scheduler.ros import scheduler_client
    except ImportError as error:
        raise InputError(
            f"this command needs ROS 2 and the built package ({error}); source your workspace, "
            "or run it through scripts/env"
        ) from error
    return scheduler_client.connect(namespace, timeout)


def conclude(answer: Answer, done: str, as_json: bool, **fields: str) -> None:
    """Tell what came of an order. A refusal is bad input."""
    if as_json:
        common.print_json({"success": answer.success, **fields, "reason": answer.reason})
    if not answer.success:
        raise InputError(f"refused: {answer.reason}")
    if answer.reason:
        common.tell(f"note: {answer.reason}")
    if not as_json:
        click.echo(done)
