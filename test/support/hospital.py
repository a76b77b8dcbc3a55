"""Real executors, the scheduler and the simulator, over DDS."""

from amr_scheduler.msg import DeliveryRequest, DeliveryStatus, RobotStatus
from amr_scheduler.srv import SimulateFault, SubmitDelivery
from rmf_lift_msgs.msg import LiftState

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.ros.bringup.nodes import simulated_hospital
from amr_scheduler.ros.messages.extra import to_extra
from support.sites import write_site


class Hospital:
    def __init__(
        self,
        graph,
        folder,
        simulator=None,
        executor=None,
        scheduler=None,
        speed=60,
        mqtt_url="",
        **changes,
    ):
        self.graph = graph
        self.statuses = graph.collect(DeliveryStatus, "delivery_status")
        self.reports = graph.collect(RobotStatus, "robot_status")
        self.elevator = graph.collect(LiftState, "lift_states")
        self._more = {"simulator": simulator, "executor": executor, "scheduler": scheduler}
        site = write_site(folder, **changes)
        specs = simulated_hospital(site, speed=speed, mqtt_url=mqtt_url)
        self._specs, self._nodes = {spec.name: spec for spec in specs}, {}
        for name in self._specs:
            self.start(name)
        robots = len(load_site(site).robots)
        graph.wait_until(lambda: len({r.name for r in self.reports if r.state == r.IDLE}) == robots)

    def start(self, name):
        spec = self._specs[name]
        parameters = spec.parameters | (self._more.get(spec.executable) or {})
        self._nodes[name] = self.graph.start(spec.executable, name, **parameters)

    def kill(self, name):
        self._nodes[name].process.kill()
        self._nodes[name].process.wait()

    def order(self, name, destination="ward_1", weight=60.0, origin="", category=""):
        fields = {"origin": origin, "weight": weight, "extra": to_extra(category=category)}
        request = DeliveryRequest(id=name, destination=destination, **fields)
        assert self.graph.call(SubmitDelivery, "submit_delivery", request=request).success

    def cause(self, fault, target, seconds):
        fields = {"fault": fault, "target": target, "seconds": float(seconds)}
        return self.graph.call(SimulateFault, "simulate_fault", **fields)

    def wait_for(self, condition):
        """Return the first status from now on for which a condition holds."""
        seen = len(self.reports)
        return self.graph.wait_until(lambda: next(filter(condition, self.reports[seen:]), None))

    def endings(self, count):
        def ended():
            final = {s.id: s for s in self.statuses if s.state >= DeliveryStatus.DELIVERED}
            return len(final) == count and final

        return self.graph.wait_until(ended)
