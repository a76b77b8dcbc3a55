"""A connection to an MQTT broker. It is made again for as long as the node runs."""

from __future__ import annotations

import ssl
import sys
from collections import deque
from collections.abc import Callable, Collection, Iterator
from functools import partial
from heapq import merge
from itertools import count
from threading import Lock
from typing import Any, NamedTuple
from uuid import uuid4

import paho.mqtt.client as mqtt

from amr_scheduler.execution.vda5050.messages import CONNECTION
from amr_scheduler.execution.vda5050.state import MAX_BYTES
from amr_scheduler.ros.broker_parameters import BrokerParameters

_KEEP_ALIVE, _LONGEST_RETRY = 10, 4
_BACKLOG = 16
"""Messages that are kept of one topic until they are taken. A flood on it costs no other any."""
_REFUSED = 0x80


class Message(NamedTuple):
    topic: str
    payload: bytes
    is_retained: bool


class Change(NamedTuple):
    fault: str
    """Why it is not connected; empty once it is."""


class Broker:
    def __init__(
        self, given: BrokerParameters, topics: Collection[str], on_news: Callable[[], None]
    ) -> None:
        """``on_news`` is called from another thread, whenever there is something to ``take``."""
        self._name, self._topics, self._on_news = f"the broker {given.url}", topics, on_news
        self._lock = Lock()
        self._changes: list[Change] = []
        self._inbox: dict[str, deque[tuple[int, Message]]] = {}
        self._arrivals = count()
        self._fault: str | None = None
        self._refusal = ""
        # Version 1.6 has no such argument, and the callbacks below take the arguments of both.
        versions = getattr(mqtt, "CallbackAPIVersion", None)
        first = [versions.VERSION2] if versions else []
        make: Any = mqtt.Client
        self._client = client = make(*first, client_id=f"amr{uuid4().hex[:20]}")
        client.on_connect, client.on_connect_fail = self._on_connect, self._on_failure
        client.on_subscribe, client.on_disconnect = self._on_subscribe, self._on_disconnect
        client.on_message = self._on_message
        for name in ("loop_read", "loop_write"):
            setattr(client, name, partial(self._guarded, getattr(client, name)))
        if given.credentials.username:
            client.username_pw_set(given.credentials.username, given.credentials.password or None)
        if given.tls:
            client.tls_set_context(given.tls)
        client.reconnect_delay_set(1, _LONGEST_RETRY)
        client.connect_async(given.host, given.port, _KEEP_ALIVE)
        client.loop_start()

    def close(self) -> None:
        self._on_news = lambda: None
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic: str, payload: bytes) -> None:
        """It is lost while there is no connection, so that no old order arrives afterwards."""
        if self._fault == "":
            self._client.publish(topic, payload, retain=topic.endswith(f"/{CONNECTION}"))

    def take(self) -> Iterator[Change | Message]:
        with self._lock:
            changes, self._changes, inbox, self._inbox = self._changes, [], self._inbox, {}
        yield from changes
        # In their order, or a state could seem newer than its vehicle's last will.
        yield from (message for _, message in merge(*inbox.values()))

    def _note(self, fault: str) -> None:
        if fault != self._fault:
            with self._lock:
                self._fault = fault
                self._changes.append(Change(fault))
                if fault:
                    self._inbox.clear()
            self._on_news()

    def _guarded(self, transfer: Callable[..., int], *arguments: Any) -> int:
        """In version 1.6 an error of TLS would end the thread, and with it all reconnecting."""
        try:
            return transfer(*arguments)
        except OSError as error:
            self._note(f"the connection to {self._name} has failed: {error.strerror or error}")
            return mqtt.MQTT_ERR_CONN_LOST

    def _on_connect(self, client: Any, _: Any, flags: Any, code: Any, *rest: Any) -> None:
        if code == 0:
            self._refusal = ""
            client.subscribe([(t, int(t.endswith(f"/{CONNECTION}"))) for t in self._topics])
        else:
            why = mqtt.connack_string(code) if isinstance(code, int) else str(code)
            self._refusal = f"{self._name} refuses the connection: {why.rstrip('.')}"
            self._note(self._refusal)

    def _on_subscribe(self, client: Any, _: Any, mid: int, codes: Any, *rest: Any) -> None:
        answers = zip(self._topics, codes, strict=False)
        denied = [topic for topic, code in answers if getattr(code, "value", code) >= _REFUSED]
        self._note(f"{self._name} refuses the subscription to {denied[0]}" if denied else "")

    def _on_failure(self, *_: Any) -> None:
        # paho does not pass the error, but calls this while it handles that.
        error = sys.exc_info()[1]
        if isinstance(error, ssl.SSLCertVerificationError):
            self._note(f"the certificate of {self._name} is not trusted: {error.verify_message}")
        else:
            self._note(f"{self._name} cannot be reached: {getattr(error, 'strerror', '') or error}")

    def _on_disconnect(self, *_: Any) -> None:
        self._note(self._refusal or f"{self._name} has closed the connection")

    def _on_message(self, client: Any, _: Any, message: Any) -> None:
        # Enough of it to be refused for its size.
        kept = Message(message.topic, message.payload[: MAX_BYTES + 1], bool(message.retain))
        if kept.topic in self._topics:
            with self._lock:
                backlog = self._inbox.setdefault(kept.topic, deque(maxlen=_BACKLOG))
                backlog.append((next(self._arrivals), kept))
            self._on_news()
