"""What all commands share. It imports nothing heavy, so that ``--help`` answers at once."""

from __future__ import annotations

import json
import math
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Any, TypeVar

import click

from amr_scheduler.errors import InputError

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(path_type=Path)


class Number(click.FloatRange):
    """A range that also refuses NaN, which passes every comparison that click makes."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


site_option = click.option("--site", "site_file", type=FILE, required=True, help="The site file.")
robots_option = click.option(
    "--robots",
    type=click.IntRange(0, 1000),
    metavar="N",
    help="Use N robots like the site's first.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")


def search_options(command: Command) -> Command:
    options = (
        click.option(
            "--time-limit", type=Number(0), metavar="SECONDS", help="Stop after this long."
        ),
        click.option(
            "--iterations", type=click.IntRange(0), metavar="N", help="Stop after N iterations."
        ),
        click.option(
            "--seed", type=click.IntRange(0), default=0, metavar="K", help="The random seed."
        ),
        click.option(
            "--threads",
            type=click.IntRange(1, 256),
            default=1,
            metavar="N",
            help="Threads to search with.",
        ),
    )
    return with_options(command, options)


def with_options(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def run(command: click.Command, name: str) -> None:
    try:
        command(prog_name=name)
    except InputError as error:
        tell(f"error: {error}")
        sys.exit(2)


def tell(text: str) -> None:
    click.echo(text, err=True)


def print_json(document: object) -> None:
    click.echo(json.dumps(document, allow_nan=False))


@contextmanager
def stop_on_signal(*numbers: signal.Signals) -> Iterator[Event]:
    """Turn Ctrl-C, or these signals, into an event, so that work can end in good order."""
    stop = Event()
    before = {n: signal.signal(n, lambda *_: stop.set()) for n in numbers or (signal.SIGINT,)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
