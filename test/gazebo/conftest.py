"""These tests need real Gazebo, and run only under ``scripts/test --gazebo``."""

import os

import pytest

collect_ignore_glob = [] if "AMR_SCHEDULER_RELAY" in os.environ else ["test_*.py"]


@pytest.fixture
def gazebo(graph, tmp_path, monkeypatch):
    """Return a function that stages a site file and starts its world."""
    from support.gazebo.simulation import Simulation
    from support.nav2 import provide_nav2

    from amr_scheduler.ros.gazebo.staging import stage

    provide_nav2(monkeypatch, tmp_path / "nav2")
    started = []

    def start(site_file, **options):
        staged = stage(site_file, tmp_path / "out", graph.namespace, **options)
        started.append(Simulation(graph, staged))
        return started[-1]

    yield start
    for simulation in started:
        simulation.close()
