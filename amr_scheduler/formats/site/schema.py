"""Holds a site file's keys and values to the schema, and says what is wrong in plain words."""

from __future__ import annotations

import json
import math
import re
from functools import reduce
from itertools import islice
from operator import getitem
from pathlib import Path
from typing import Any
from unicodedata import normalize

from jsonschema import Draft202012Validator, ValidationError

from amr_scheduler.errors import InputError, did_you_mean, nearest
from amr_scheduler.formats.findings import MAX_ERRORS, Findings, shown
from amr_scheduler.hospital.names import MAX_NAME_LENGTH

# Users' editors know it by this path.
_FILE = Path(__file__).parents[1] / "site.schema.json"
SCHEMA = json.loads(_FILE.read_text(encoding="utf-8"))

_TYPES = {
    "object": "a mapping of keys to values",
    "array": "a list",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
}
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_BOUNDS = {
    "minimum": "must be {bound} or more, not {value:g}",
    "exclusiveMinimum": "must be above {bound}, not {value:g}",
    "maximum": "must be at most {bound}, not {value:g}",
    "minItems": "needs at least {bound} entries",
    "maxItems": "may have at most {bound} entries",
    "minLength": "must not be empty",
    "maxLength": "may have at most {bound} characters",
    "enum": "must be one of {bound}, not {value!r:.60}",
    "uniqueItems": "lists an entry twice; remove one",
}
_CONTROL = re.compile(r"[\0-\x1f\x7f-\x9f]")
_DEFINITIONS: dict[str, dict[str, Any]] = SCHEMA["$defs"]

Key = tuple[str | int, ...]


def validated(document: dict[str, Any], findings: Findings) -> dict[str, Any]:
    """Return a document of text with its numbers converted, and record what the schema refuses.

    A misspelt key is corrected, another unknown one dropped, and a wrong value replaced by None.
    """
    typed: dict[str, Any] = _typed(document, SCHEMA, (), findings)
    errors = list(islice(Draft202012Validator(SCHEMA).iter_errors(typed), MAX_ERRORS + 1))
    # The validator repeats its error for each missing key, without saying which one it means.
    causes = ((_dotted(tuple(e.absolute_path)), cause) for e in errors for cause in _causes(e))
    for key, cause in dict.fromkeys(causes):
        findings.error(key, cause)
    for error in sorted(errors, key=lambda error: -len(error.absolute_path)):
        if error.validator not in ("required", "uniqueItems"):
            *parents, last = error.absolute_path
            reduce(getitem, parents, typed)[last] = None
    return typed


def _dotted(key: Key) -> str:
    return ".".join(str(part)[:MAX_NAME_LENGTH] for part in key)


def _resolved(schema: dict[str, Any]) -> dict[str, Any]:
    name = schema.get("$ref", "").rpartition("/")[2]
    return _DEFINITIONS[name] if name else schema


def _typed(value: Any, schema: dict[str, Any], key: Key, findings: Findings) -> Any:
    schema = _resolved(schema)
    kind, most = schema.get("type"), schema.get("maxProperties") or schema.get("maxItems")
    # Here and not by the validator, which would first look at every entry. A point is short.
    if most and isinstance(value, dict | list) and len(value) > most > 2:
        raise InputError(f"{_dotted(key)}: may have at most {most:,} entries")
    if kind == "object" and isinstance(value, dict | None):
        return _mapping(value or {}, schema, key, findings)
    if kind == "array" and isinstance(value, list | None):
        items = enumerate(value or [])
        return [_typed(item, schema["items"], (*key, n), findings) for n, item in items]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # NaN would pass every bound.
    if not isinstance(value, str):
        return value
    if kind == "boolean":
        return _TRUTHS.get(value.lower(), value)
    if kind in ("number", "integer"):
        try:
            return float(value) if math.isfinite(float(value)) else value
        except ValueError:
            return value
    text = _text(value, key, findings)
    # Paths are plain strings, and stay as the file system has them.
    return value if kind == "string" else text


def _mapping(
    given: dict[str, Any], schema: dict[str, Any], key: Key, findings: Findings
) -> dict[str, Any]:
    known, others, typed = schema.get("properties", {}), schema["additionalProperties"], {}
    for name, value in given.items():
        if others:
            name = _text(name, key, findings)
            if name in typed:
                findings.error(_dotted(key), f"key {shown(name)} is repeated; remove or rename one")
        elif name not in known:
            remedy = did_you_mean(name, known) or f"; the keys here are {', '.join(known)}"
            if name.isdigit():
                remedy = "; write decimals with a point"
            findings.error(_dotted(key), f"unknown key {shown(name)}{remedy}")
            # Otherwise the key that was meant would be reported too, and all that refers to it.
            meant = nearest(name, known)
            if meant is None or meant in given or meant in typed or not _fits(value, known[meant]):
                continue
            name = meant
        typed[name] = _typed(value, known.get(name, others), (*key, name), findings)
    return typed


def _fits(value: Any, schema: dict[str, Any]) -> bool:
    kind = _resolved(schema).get("type")
    return isinstance(value, dict if kind == "object" else list if kind == "array" else str)


def _text(text: str, key: Key, findings: Findings) -> str:
    """Return a name with its accents composed, since macOS may store them apart."""
    if _CONTROL.search(text):
        remedy = "in double quotes, a backslash begins one"
        findings.error(_dotted(key), f"{shown(text)} has a control character; {remedy}")
    return normalize("NFC", text) if len(text) <= 4 * MAX_NAME_LENGTH else text


def _causes(error: ValidationError) -> list[str]:
    rule, bound = str(error.validator), error.validator_value
    value: Any = error.instance
    schema: Any = error.schema
    if rule == "required":
        return [f"key {key!r} is missing; add it" for key in schema[rule] if key not in value]
    if rule == "type":
        found = "empty" if value is None else f"{value!r:.60}"
        remedy = "; write it like 12.5, without a unit" * (bound == "number" and value is not None)
        return [f"must be {_TYPES.get(str(bound), 'text')}, not {found}{remedy}"]
    if (rule, bound) == ("minItems", 1):
        return ["must not be empty"]
    return [_BOUNDS[rule].format(bound=bound, value=value)]
