"""Plays the site's VDA 5050 vehicles at a broker."""

from __future__ import annotations

from amr_scheduler.ros.broker import Broker, Change
from amr_scheduler.ros.broker_parameters import BrokerParameters
from amr_scheduler.simulation.world.vehicle import SimulatedVehicle
from amr_scheduler.simulation.world.world import World


class VehicleServer:
    def __init__(self, world: World, given: BrokerParameters) -> None:
        site, self._world = world.site, world
        self.vehicles = {
            name: SimulatedVehicle(site, vehicle, world.robots[name], given.prefix, self._publish)
            for name, robot in site.robots.items()
            if (vehicle := robot.vda5050)
        }
        self._owners = {t: vehicle for vehicle in self.vehicles.values() for t in vehicle.topics}
        self._broker = Broker(given, self._owners, lambda: None)

    def close(self) -> None:
        self._broker.close()

    def step(self, state_interval: float) -> list[str]:
        """Return what has gone wrong with the broker."""
        faults = []
        for news in self._broker.take():
            if not isinstance(news, Change):
                self._owners[news.topic].hear(news.topic, news.payload)
            elif news.fault:
                faults.append(news.fault)
            else:
                for vehicle in self.vehicles.values():
                    vehicle.announce()
        for vehicle in self.vehicles.values():
            vehicle.state_interval = state_interval
            vehicle.step(self._world.now)
        return faults

    def _publish(self, topic: str, payload: bytes) -> None:
        self._broker.publish(topic, payload)
