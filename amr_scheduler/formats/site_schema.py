"""Holds a site file's keys and values to the schema, and says what is wrong in plain words."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from amr_scheduler.errors import InputError, did_you_mean

SCHEMA = json.loads(Path(__file__).with_name("site.schema.json").read_text(encoding="utf-8"))

_TYPES = {
    "object": "a mapping of keys to values",
    "array": "a list",
    "number": "a number",
    "integer": "a whole number",
}
_BOUNDS = {
    "minimum": "must be {bound} or more, not {value:g}",
    "exclusiveMinimum": "must be above {bound}, not {value:g}",
    "maximum": "must be at most {bound}, not {value:g}",
    "minItems": "needs at least {bound} entries",
    "maxItems": "may have at most {bound} entries",
    "maxProperties": "may have at most {bound} entries",
    "minLength": "must not be empty",
    "maxLength": "may have at most {bound} characters",
    "uniqueItems": "lists an entry twice; remove one",
}


def validated(document: Any) -> dict[str, Any]:
    """Return a document of text with its numbers converted, or raise for its first fault."""
    typed: dict[str, Any] = _typed(document, SCHEMA)
    # A misspelt key is also a missing one, and the misspelling is the more useful to hear of.
    errors = Draft202012Validator(SCHEMA).iter_errors(typed)
    error = min(errors, key=lambda e: e.validator != "additionalProperties", default=None)
    if error:
        key = ".".join(str(part) for part in error.absolute_path)
        raise InputError(f"{key}: {_cause(error)}" if key else _cause(error))
    return typed


def _typed(value: Any, schema: dict[str, Any]) -> Any:
    if "$ref" in schema:
        schema = SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]]
    kind = schema.get("type")
    if kind == "object" and isinstance(value, dict | None):
        known, others = schema.get("properties", {}), schema["additionalProperties"] or {}
        return {key: _typed(item, known.get(key, others)) for key, item in (value or {}).items()}
    if kind == "array" and isinstance(value, list | None):
        return [_typed(item, schema["items"]) for item in value or []]
    if kind in ("number", "integer") and isinstance(value, str):
        try:
            return float(value) if math.isfinite(float(value)) else value
        except ValueError:
            return value
    return value


def _cause(error: ValidationError) -> str:
    rule, bound = str(error.validator), error.validator_value
    value: Any = error.instance
    schema: Any = error.schema
    if rule == "additionalProperties":
        known = schema["properties"]
        key = next(key for key in value if key not in known)
        remedy = did_you_mean(key, known) or f"; the keys here are {', '.join(known)}"
        return f"unknown key {key!r}{remedy}"
    if rule == "required":
        key = next(key for key in schema["required"] if key not in value)
        return f"key {key!r} is missing; add it"
    if rule == "type":
        found = "empty" if value is None else f"{value!r:.60}"
        return f"must be {_TYPES.get(str(bound), 'text')}, not {found}"
    return _BOUNDS[rule].format(bound=bound, value=value)
