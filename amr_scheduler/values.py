"""Values of which a simulated day makes millions."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

Value = TypeVar("Value")

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform

    @dataclass_transform(frozen_default=True, field_specifiers=(field,))
    def value(cls: type[Value]) -> type[Value]:
        """A dataclass that mypy holds to be frozen. A truly frozen one is far slower to make."""

else:
    value = dataclass(unsafe_hash=True)


def changed(original: Value, **changes: Any) -> Value:
    """Do what ``dataclasses.replace`` does, in a fraction of its time."""
    copy = object.__new__(type(original))
    copy.__dict__ = original.__dict__ | changes
    return copy
