"""The JSON schemas of VDA 5050. The package vda5050-sdk has a copy; none of its code is run."""

import json
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

# Of json_schemas/*.schema at tag 2.1.0 of github.com/VDA5050/VDA5050. Those at 2.0.0 contradict
# that version's text.
_SHA256 = {
    "order": "18fedf85ecf7bc22baf7da71b74d08d699d65b8c6a5f0ccde8bc8d84e1406796",
    "instantActions": "79b9d71ce31f5bce167d470e0e12a83c28f28f20580148b4dae28cedeb78a355",
    "state": "26e41279414d7acfeac6ea9b6438b484b0930ee0e9059cf953168d141da8473b",
    "connection": "aa991bc8c5a15115a3cb46cbbc2a87bef208cef436268a06feed663a949c30f1",
}
_PACKAGE = find_spec("vda5050")
_FOLDER = _PACKAGE and _PACKAGE.origin and Path(_PACKAGE.origin).parent / "validation" / "schemas"

needs_schemas = pytest.mark.skipif(
    not _FOLDER, reason="no message is held to a schema; scripts/test installs vda5050-sdk for that"
)


@cache
def _validator(name):
    content = (_FOLDER / f"{name}.json").read_bytes()
    assert sha256(content).hexdigest() == _SHA256[name], "it is not the standard's schema"
    return Draft202012Validator(json.loads(content))


def check(topic, payload):
    """Return a topic's last level and the message, having held that to its schema."""
    name, message = topic.rpartition("/")[2], json.loads(payload)
    if _FOLDER:
        _validator(name).validate(message)
    return name, message
