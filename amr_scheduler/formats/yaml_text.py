"""YAML whose scalars stay as they were written.

YAML would make a number of ``12:00`` and of floor ``01``, and false of a place called ``no``.
Here every scalar is text, and the reader that knows what a key means converts it.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import yaml

from amr_scheduler.errors import InputError
from amr_scheduler.formats.text import read_text

MAX_DEPTH = 20
MAX_VALUES = 1_000_000

_NULL = "tag:yaml.org,2002:null"
_MERGE = "tag:yaml.org,2002:merge"


def read_yaml(path: Path) -> Any:
    """Return a file's nested dicts and lists of strings, with None for an empty value."""
    try:
        root = yaml.compose(read_text(path), yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        raise InputError(f"{path}: {line}is not valid YAML: {cause}") from error
    except yaml.YAMLError as error:
        raise InputError(f"{path}: is not valid YAML: {str(error).splitlines()[0]}") from error
    except RecursionError as error:
        raise InputError(f"{path}: is nested more than {MAX_DEPTH} deep") from error
    return None if root is None else _Unpacker(path).value(root, 0)


class _Unpacker:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._values = 0

    def value(self, node: yaml.Node, depth: int) -> Any:
        self._values += 1
        if depth > MAX_DEPTH:
            raise self._error(node, f"is nested more than {MAX_DEPTH} deep")
        if self._values > MAX_VALUES:
            raise self._error(node, f"holds more than {MAX_VALUES:,} values, aliases included")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, depth + 1) for item in node.value]
        return None if node.tag == _NULL else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be a plain name")
            content, name = self.value(value, depth), key.value.strip()
            if key.tag == _MERGE:
                for source in content if isinstance(content, list) else [content]:
                    if not isinstance(source, dict):
                        raise self._error(key, "'<<' can only merge a mapping")
                    merged = source | merged
            elif name in own:
                raise self._error(key, f"key {name!r} is repeated; remove or rename one")
            else:
                own[name] = content
        return merged | own

    def _error(self, node: yaml.Node, cause: str) -> InputError:
        return InputError(f"{self._path}: line {node.start_mark.line + 1}: {cause}")
