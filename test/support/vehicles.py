"""A checked day in which some robots are VDA 5050 vehicles, behind a network that can fail."""

from collections import deque
from functools import partial
from random import Random

from amr_scheduler.execution.executor import Executor
from amr_scheduler.execution.vda5050.client import VehicleClient
from amr_scheduler.execution.vda5050.messages import PREFIX
from amr_scheduler.simulation.world.vehicle import SimulatedVehicle
from support.days import CheckedDay
from support.link import link_document
from support.sites import three_wards
from support.standard import check

ACTIONS = {
    "load": {"type": "pick", "parameters": {"loadId": "$request", "height": 0.5}},
    "deliver": {"type": "drop", "parameters": {"loadId": "$request", "stationName": "at $place"}},
}


def tug(serial="0007", robot=None, **vda5050):
    entry = {"manufacturer": "acme", "serial": serial, **vda5050}
    return {"capacity": 100, "vda5050": entry, **(robot or {})}


def mixed_link(**changes):
    """The shipped link, with a vehicle at the pharmacy and a Nav2 robot at the laboratory."""
    amr2 = link_document()["robots"]["amr2"]
    return (
        link_document(robots={"tug": tug(robot={"carries": ["medicine"]}), "amr2": amr2}) | changes
    )


def link(**changes):
    return three_wards(**mixed_link(**changes))


class Radio:
    """Between one vehicle and its executor."""

    def __init__(self, seed):
        self.is_down = False
        self.loses = lambda topic, message: False
        self.loss = self.repeats = 0.0
        self.sent = []
        """What the executor has published, as topic names and messages."""
        self.queue, self._random, self._echoes = deque(), Random(seed), []

    def publish(self, topic, payload):
        name = topic.rpartition("/")[2]
        message = check(topic, payload)[1] if name != "state" else None
        if message:
            self.sent.append((name, message))
        if self.is_down or self.loses(name, message) or self._random.random() < self.loss:
            return
        self.queue.append((topic, payload))
        if self._echoes and self._random.random() < 0.5:
            self.queue.append(self._echoes.pop(0))
        if self._random.random() < self.repeats:
            # A broker keeps the order of a connection. Only for this one does that matter.
            (self.queue if b'"initPosition"' in payload and message else self._echoes).append(
                (topic, payload)
            )

    @property
    def orders(self):
        return [message for name, message in self.sent if name == "order"]

    def instants(self, *kinds):
        actions = (a for name, m in self.sent if name == "instantActions" for a in m["actions"])
        return [action for action in actions if action["actionType"] in kinds]


class _Wired(Executor):
    """Its step lets it and its vehicle talk until neither has more to say."""

    def wire(self, day, client):
        self.day, self.client = day, client
        return self

    def step(self, steady, wall=None):
        vehicle, queue = self.day.vehicles[self.name], self.day.radios[self.name].queue
        for _ in range(100):
            due = vehicle.step(steady)
            while queue:
                topic, payload = queue.popleft()
                if topic in vehicle.topics:
                    vehicle.hear(topic, payload)
                    due = vehicle.step(steady)
                else:
                    self.client.hear(topic, payload, steady)
            if status := super().step(steady, wall):
                self.day.heard(status)
            if not queue:
                self.wake = min(self.wake, due)
                return
        raise AssertionError("the executor and the vehicle answer each other for ever")


class VehicleDay(CheckedDay):
    def __init__(self, site=None, seed=0, **settings):
        self.vehicles, self.radios, self.clients = {}, {}, {}
        settings = {"status_period": 3.0, "robot_timeout": 150.0} | settings
        super().__init__(site or three_wards(robots={"tug": tug()}), seed, **settings)
        self.vehicle, self.radio = self.vehicles["tug"], self.radios["tug"]
        self.body = self.world.robots["tug"]

    @property
    def report(self):
        return self.reports["tug"]

    def _executor(self, name):
        described, site = self.site.robots[name].vda5050, self.site
        if not described:
            return super()._executor(name)
        radio = self.radios.setdefault(name, Radio(self.world.seed))
        if name not in self.vehicles:
            body = self.world.robots[name]
            self.vehicles[name] = SimulatedVehicle(
                site, described, body, PREFIX, radio.publish, lambda: self.now
            )
            self.vehicles[name].state_interval = 3.0
        settings, plans = self._robot_settings, self.world.floor_plans
        client = VehicleClient(site, name, settings, PREFIX, radio.publish, plans, lambda: self.now)
        client.set_broker("")
        self.clients[name] = client
        return _Wired(
            site,
            name,
            site.home(name).floor,
            client,
            self.world,
            settings,
            name,
            self._journals.get(name),
            partial(self.handling_time, name),
            plans,
            self.world,
        ).wire(self, client)

    def drive_by_hand(self, floor, pose, mode="MANUAL"):
        self.vehicle.set_mode(mode)
        self.wait(5)
        self.body.put(floor, pose)
        self.wait(5)
