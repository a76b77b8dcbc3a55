"""A plain HTTP client that sends the headers it is given, and follows no redirect.

It holds every answer of a route that the OpenAPI document describes to that document.
"""

import json
from http.client import HTTPConnection, HTTPMessage
from typing import NamedTuple
from urllib.parse import urlsplit

from support.openapi import check_answer


class Answer(NamedTuple):
    status: int
    headers: HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)


def call(url, body=None, **headers):
    """GET, or with a body POST: bytes as they are, and anything else as JSON."""
    parts = urlsplit(url)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    if body is not None:
        headers.setdefault("Content-Type", "application/json")
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
    connection = HTTPConnection(parts.netloc, timeout=60)
    try:
        path = parts._replace(scheme="", netloc="").geturl()
        connection.request(method := "GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        answer = Answer(response.status, response.headers, response.read().decode())
    finally:
        connection.close()
    check_answer(method, parts.path, answer)
    return answer
