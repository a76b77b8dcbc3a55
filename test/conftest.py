import socket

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


def pytest_configure(config):
    config.addinivalue_line("markers", "kills_nodes: it kills nodes, and starts them again")


@pytest.fixture
def graph(request, tmp_path):
    # Here, so that the other tests run without ROS.
    from support.ros import Graph, avoid_shared_memory

    from amr_scheduler.ros.bringup.processes import own_domain

    with own_domain():
        if request.node.get_closest_marker("kills_nodes"):
            avoid_shared_memory()
        made = Graph(tmp_path)
        yield made
        made.close()


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture
def no_broker():
    """The URL of a port that is taken, and at which nothing listens."""
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        yield f"mqtt://127.0.0.1:{taken.getsockname()[1]}"
