"""The keys and values of a message's ``extra``. A list is a key that is repeated."""

from __future__ import annotations

from collections.abc import Iterable

from diagnostic_msgs.msg import KeyValue


def to_extra(**values: str | Iterable[str]) -> list[KeyValue]:
    """Leave out what is empty."""
    return [
        KeyValue(key=key, value=text)
        for key, value in values.items()
        for text in ([value] if isinstance(value, str) else value)
        if text
    ]


def values_of(extra: Iterable[KeyValue], key: str) -> tuple[str, ...]:
    return tuple(pair.value for pair in extra if pair.key == key)


def value_of(extra: Iterable[KeyValue], key: str) -> str:
    return next(iter(values_of(extra, key)), "")
