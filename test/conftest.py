import pytest
from hypothesis import HealthCheck, settings
from support.rig import Rig

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture
def graph(tmp_path):
    # Here, so that the other tests run without ROS.
    from support.ros import Graph

    from amr_scheduler.ros.bringup.processes import own_domain

    with own_domain():
        made = Graph(tmp_path)
        yield made
        made.close()


@pytest.fixture
def rig():
    return Rig()
