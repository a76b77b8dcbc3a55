"""YAML whose scalars stay as they were written.

YAML would make a number of ``12:00`` and of floor ``01``, and false of a place called ``no``.
Here every scalar is text, and the reader that knows what a key means converts it.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import shown
from amr_scheduler.formats.text import MAX_BYTES, UNDECODED, read_text

MAX_DEPTH = 20
MAX_VALUES = 500_000
"""Keys count too, and an alias counts as all that it stands for."""

_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

OnError = Callable[[str, str], None]
"""Hears the line and the cause of an error after which reading can go on."""


def read_yaml(path: Path, on_error: OnError | None = None) -> Any:
    """Return a file's nested dicts and lists of strings, with None for an empty value."""
    text = read_text(path)
    try:
        return parse_yaml(text, on_error)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def parse_yaml(text: str, on_error: OnError | None = None) -> Any:
    # Text from a web page is indented with no-break spaces, which YAML takes for letters.
    text = text.replace("\xa0", " ")
    if undecoded := UNDECODED.search(text):
        line = text.count("\n", 0, undecoded.start()) + 1
        raise InputError(f"line {line}: is not UTF-8 text; save the file as UTF-8")
    try:
        return _Builder(text, on_error).document()
    except yaml.MarkedYAMLError as error:
        number = error.problem_mark.line if error.problem_mark else 0
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        if "nesting depth" in cause:  # libyaml looks ahead, and may reach its own limit first.
            raise InputError(f"line {number + 1}: is nested more than {MAX_DEPTH} deep") from error
        if "\t" in "".join(text.split("\n", number + 1)[number : number + 1]):
            cause += "; use spaces, not tabs"
        raise InputError(f"line {number + 1}: is not valid YAML: {cause}") from error
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(f"is not valid YAML: {str(error).splitlines()[0]}") from error


class _Anchored(NamedTuple):
    value: Any
    values: int
    characters: int
    height: int


class _Builder:
    """Works from the parser's events, so that a limit stops it before the rest is parsed."""

    def __init__(self, text: str, on_error: OnError | None) -> None:
        self._next: Callable[[], Any] = _Loader(text).get_event
        self._on_error = on_error
        self._anchors: dict[str, _Anchored] = {}
        self._values = self._characters = self._deepest = 0

    def document(self) -> Any:
        found = None
        while not isinstance(event := self._next(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)) is not None:
                if found is not None:
                    raise _error(event, "a second document begins; remove the '---' above it")
                found = value
        return found

    def _value(self, event: Any, depth: int) -> Any:
        if event.anchor is None:
            return self._content(event, depth)
        if isinstance(event, yaml.AliasEvent):
            if (known := self._anchors.get(event.anchor or "")) is None:
                raise _error(event, f"*{event.anchor} needs an &{event.anchor} above it")
            self._count(event, known.values, known.characters, depth + known.height)
            return known.value
        values, characters, deepest = self._values, self._characters, self._deepest
        self._deepest = depth
        # Used inside itself, it would nest without end.
        self._anchors[event.anchor] = _Anchored(None, 0, 0, MAX_DEPTH + 1)
        value = self._content(event, depth)
        self._anchors[event.anchor] = _Anchored(
            value, self._values - values, self._characters - characters, self._deepest - depth
        )
        self._deepest = max(deepest, self._deepest)
        return value

    def _content(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            self._count(event, 1, len(event.value), depth)
            return None if event.value in _NULLS and not event.style else event.value.strip()
        self._count(event, 1, 0, depth)
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(depth + 1)
        items = []
        while not isinstance(item := self._next(), yaml.SequenceEndEvent):
            items.append(self._value(item, depth + 1))
        return items

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: list[Any] = []
        while not isinstance(key := self._next(), yaml.MappingEndEvent):
            name = self._value(key, depth)
            if isinstance(key, yaml.ScalarEvent):
                name = key.value.strip()
            if not isinstance(name, str):
                raise _error(key, "a key must be a plain name")
            content = self._value(self._next(), depth)
            if name == "<<":
                sources = content if isinstance(content, list) else [content]
                if not all(isinstance(source, dict) for source in sources):
                    raise _error(key, "'<<' can only merge a mapping")
                merged += sources
            elif name in own:
                cause = f"key {shown(name)} is repeated; remove or rename one"
                if not self._on_error:
                    raise _error(key, cause)
                self._on_error(f"line {key.start_mark.line + 1}", cause)
            else:
                own[name] = content
        if not merged:
            return own
        return {name: item for source in (*merged[::-1], own) for name, item in source.items()}

    def _count(self, event: Any, values: int, characters: int, depth: int) -> None:
        self._values += values
        self._characters += characters
        if depth > self._deepest:
            self._deepest = depth
            if depth > MAX_DEPTH:
                raise _error(event, f"is nested more than {MAX_DEPTH} deep")
        if self._values > MAX_VALUES:
            raise _error(event, f"holds more than {MAX_VALUES:,} keys and values, aliases included")
        if self._characters > MAX_BYTES:
            raise _error(event, f"is larger than {MAX_BYTES // 2**20} MiB, aliases included")


def _error(event: Any, cause: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {cause}")
