"""The ``amr-scheduler`` command."""

from __future__ import annotations

import sys
from importlib import import_module
from io import TextIOWrapper

import click

from amr_scheduler import __version__
from amr_scheduler.cli.common import run

COMMANDS = {
    "example": "planning.example",
    "check": "planning.check",
    "plan": "planning.plan",
    "simulate": "planning.simulate",
    "size": "planning.size",
    "demand": "planning.demand",
    "audit": "live.audit",
    "backup": "live.backup",
    "user": "live.user",
    "world": "buildings.world",
    "import-rmf": "buildings.import_rmf",
    "solve": "planning.solve",
    "submit": "live.submit",
    "cancel": "live.cancel",
    "status": "live.status",
    "confirm": "live.confirm",
    "settle": "live.settle",
    "robot": "live.robot",
    "close": "live.close",
    "open": "live.open",
}
"""Each one's module, which is imported only when it is needed."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"amr_scheduler.cli.{COMMANDS[cmd_name]}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def cli() -> None:
    """Plan the deliveries of a hospital's robots, with the chance that each is on time.

    \b
    Example:
      amr-scheduler example
      amr-scheduler plan --site site.yaml requests.csv
    """


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        # A terminal that cannot show a ward's name must not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    run(cli, "amr-scheduler")
