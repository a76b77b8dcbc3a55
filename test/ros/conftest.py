import pytest
from support.ros import Graph

from amr_scheduler.ros.processes import own_domain


@pytest.fixture
def graph(tmp_path):
    with own_domain():
        made = Graph(tmp_path)
        yield made
        made.close()
