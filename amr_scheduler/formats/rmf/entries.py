"""The values in an Open-RMF file. Points are complex numbers, x + iy."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from amr_scheduler.errors import InputError

Entry = dict[str, Any]
Value = TypeVar("Value")


@contextmanager
def reading(key: str) -> Iterator[None]:
    """Name the place of any fault. The format has no schema to check a file against."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from error
    except KeyError as error:
        raise InputError(f"{key}: {error} is missing; repair it in the traffic editor") from error
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
        raise InputError(
            f"{key}: is malformed ({error}); repair it in the traffic editor"
        ) from error


def sound(read: Callable[[Any], Value], *entries: Any) -> list[Value]:
    """Return those of the entries that can be read, for parts that an import can do without."""
    values = []
    for entry in entries:
        with suppress(InputError), reading(""):
            values.append(read(entry))
    return values


def listed(entry: Any, key: str) -> list[Any]:
    return entry[key] if isinstance(entry, dict) and isinstance(entry.get(key), list) else []


def named(entry: Any, key: str) -> Entry:
    return entry[key] if isinstance(entry, dict) and isinstance(entry.get(key), dict) else {}


def require_few(what: str, entries: Sized, most: int) -> None:
    if len(entries) > most:
        raise InputError(f"has more than {most} {what}; remove those that robots do not need")


def text(value: object) -> str:
    if not isinstance(value, str | None):
        raise TypeError(f"{value!r:.40} should be text")
    return value or ""


def number(written: str) -> float:
    if not abs(value := float(written)) < 1e9:
        raise ValueError(f"{written} is out of range")
    return value


def point(x: str, y: str) -> complex:
    return complex(number(x), number(y))


def parameters(entry: list[Any], index: int) -> dict[str, str]:
    """A building writes each as ``[type, value]``, and a navigation graph as the value alone."""
    given = (entry[index] or {}) if len(entry) > index else {}
    values = {name: v[-1] if v and isinstance(v, list) else v for name, v in given.items()}
    return {name: value for name, value in values.items() if isinstance(value, str)}


def is_set(given: dict[str, str], flag: str) -> bool:
    return given.get(flag, "").lower() in ("true", "1")


def ends(edge: list[Any], vertices: Sized) -> tuple[int, int]:
    start, end = int(edge[0]), int(edge[1])
    if not (0 <= start < len(vertices) and 0 <= end < len(vertices)):
        raise ValueError(f"an edge joins vertices {start} and {end}, of {len(vertices)}")
    return start, end


def segment(edge: list[Any], vertices: list[Any]) -> tuple[complex, complex]:
    start, end = ends(edge, vertices)
    return point(*vertices[start][:2]), point(*vertices[end][:2])
