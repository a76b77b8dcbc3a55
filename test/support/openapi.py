"""Holds an HTTP answer to the OpenAPI document."""

import re
from functools import cache, reduce

import yaml
from jsonschema import Draft202012Validator

from amr_scheduler.web.pages import static


def _closed(node):
    """The document lets later releases add keys. This release must have none that it leaves out."""
    if isinstance(node, list):
        return list(map(_closed, node))
    if not isinstance(node, dict):
        return node
    more = {"additionalProperties": False} if "properties" in node else {}
    return more | {key: _closed(value) for key, value in node.items()}


@cache
def document():
    return _closed(yaml.safe_load(static("openapi.yaml")))


def validate(instance, schema):
    Draft202012Validator(schema | {"components": document()["components"]}).validate(instance)


def check_answer(method, path, answer):
    for pattern, operations in document()["paths"].items():
        if re.fullmatch(pattern.replace("{id}", ".+"), path) and method.lower() in operations:
            responses = operations[method.lower()]["responses"]
            assert str(answer.status) in responses, answer
            response = responses[str(answer.status)]
            if "$ref" in response:
                response = reduce(dict.get, response["$ref"].split("/")[1:], document())
            kind = answer.headers.get_content_type()
            body = answer.json if kind == "application/json" else answer.text
            validate(body, response["content"][kind]["schema"])
            assert all(header in answer.headers for header in response.get("headers", ()))
