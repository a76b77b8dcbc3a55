"""The Wi-Fi between the scheduler and the robots."""

from __future__ import annotations

import math
from heapq import heappop, heappush
from itertools import count
from random import Random

from amr_scheduler.protocol import RobotStatus, TaskSequence

Message = RobotStatus | TaskSequence

LONGEST_DELAY = 90.0


class Network:
    """Messages take no time, unless ``unreliability`` or a partition says otherwise."""

    def __init__(self, random: Random) -> None:
        self.out_of_contact: set[str] = set()
        """Robots that neither hear nor are heard."""
        self.unreliability = 0.0
        """The chance that a message is lost, and again that it is late, and that it is repeated."""
        self._random = random
        self._queue: list[tuple[float, int, Message]] = []
        self._order = count()
        self._latched: dict[str, TaskSequence] = {}

    @property
    def due(self) -> float:
        return self._queue[0][0] if self._queue else math.inf

    def send(self, message: Message, now: float) -> None:
        if isinstance(message, TaskSequence):
            self._latched[message.robot] = message
        if _robot(message) in self.out_of_contact:
            return
        delays = [0.0]
        if self.unreliability:
            lost, late, repeated = (self._random.random() < self.unreliability for _ in range(3))
            delays = [late * self._random.uniform(0, LONGEST_DELAY)] * (not lost)
            delays += [self._random.uniform(0, LONGEST_DELAY)] * repeated
        for delay in delays:
            heappush(self._queue, (now + delay, next(self._order), message))

    def receive(self, now: float) -> Message | None:
        while self.due <= now:
            message = heappop(self._queue)[2]
            if _robot(message) not in self.out_of_contact:
                return message
        return None

    def reconnect(self, robot: str, now: float) -> None:
        """As with a transient-local topic, the robot gets the last sequence that was published."""
        self.out_of_contact.discard(robot)
        if robot in self._latched:
            self.send(self._latched[robot], now)


def _robot(message: Message) -> str:
    return message.robot if isinstance(message, TaskSequence) else message.name
