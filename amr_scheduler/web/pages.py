"""Fills the templates, which escape every value that they are given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from amr_scheduler.formats.times import clock_time
from amr_scheduler.hospital.site import Site

_FOLDER = Path(__file__).parent


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def macros(template: str, names: Iterable[str], values: Mapping[str, object]) -> dict[str, Markup]:
    """Return what each of these macros of a template writes."""
    module = _environment().get_template(template).make_module(dict(values))
    return {name: getattr(module, name)() for name in names}


def ward_path(place: str) -> str:
    return f"/ward/{quote(place, safe='')}"


@cache
def static(name: str) -> str:
    return (_FOLDER / "static" / name).read_text(encoding="utf-8")


def chance(probability: float) -> str:
    """Write a forecast, which is never a certainty, without rounding it up past a threshold."""
    if probability > 0.99:
        return ">99%"
    return "<1%" if not probability >= 0.01 else f"{(100 * probability + 1e-9) // 1:.0f}%"


def share(part: float) -> str:
    """Write a share, without rounding it up to the whole."""
    return ">99.9%" if 0.999 < part < 1 else f"{part:.1%}"


def clock_on(site: Site, today: float) -> Callable[[float | None], str]:
    """Return a function that writes a time, with its date if that is another day's."""
    return partial(clock_time, today=site.local(today))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@cache
def _environment() -> Environment:
    made = Environment(
        loader=FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.filters |= {"chance": chance, "counted": counted, "share": share, "ward_path": ward_path}
    made.globals["static"] = static
    return made
