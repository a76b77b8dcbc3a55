"""The settings that say how to read a request file which is ambiguous in itself.

Each is a flag of the commands, a parameter of the ``feed`` node and an argument of
``load_requests``. This module imports nothing heavy, so that ``--help`` can use it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from amr_scheduler.errors import InputError, did_you_mean

TIMES = ("ready", "earliest", "latest")
CARGO = ("category", "slots")
"""The columns that only some sites have a use for."""
COLUMNS = (
    *("id", "origin", "destination", "weight", *TIMES, "service", "priority", "date", "window"),
    *CARGO,
)


class Setting(NamedTuple):
    about: str
    choices: tuple[str, ...] = ()


SETTINGS = {
    "encoding": Setting("The request file's encoding, such as cp1252, if it is not Unicode."),
    "sheet": Setting("The workbook's sheet, by name or counted from 1."),
    "decimal": Setting("Which mark is the decimal one in 1,250 or 1.250.", ("point", "comma")),
    "date_order": Setting("The order of day, month and year in 01/02/27.", ("dmy", "mdy", "ymd")),
    "repeated_hour": Setting(
        "Which 02:30 is meant on the night when the clocks go back.", ("first", "second")
    ),
}
ABOUT_COLUMNS = "Which header holds a column, as in destination=Ward; latest= for none."


@dataclass(frozen=True)
class Reading:
    """None leaves a setting to what the file shows."""

    encoding: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    repeated_hour: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """Headers by column. An empty one says that the file does not have that column."""
    why_ignored: Mapping[str, str] = field(default_factory=dict)
    """For the columns that the site has no use for."""

    def __post_init__(self) -> None:
        for name, (_, choices) in SETTINGS.items():
            if choices and (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        for name in self.columns:
            if name not in COLUMNS:
                remedy = did_you_mean(name, COLUMNS) or f"; there are {', '.join(COLUMNS)}"
                raise InputError(f"there is no column {name!r} to give a header to{remedy}")


def parse_columns(pairs: Iterable[str]) -> dict[str, str]:
    """Read texts such as ``destination=Ward``."""
    columns = {}
    for pair in pairs:
        name, equals, header = pair.partition("=")
        if not equals:
            raise InputError(f"column {pair!r} must be written like destination=Ward")
        columns[name.strip().lower()] = header.strip()
    return columns
