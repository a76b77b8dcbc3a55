import re
import signal
import subprocess

import psutil
import pytest
from support.http import call

from amr_scheduler.ros.bringup.nodes import NodeSpec

DEMO = NodeSpec("demo", "demo", {}).path


def test_demo_delivers_a_morning_over_dds():
    result = subprocess.run([DEMO], capture_output=True, text=True, timeout=500, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    figures = dict(re.findall(r"^([A-Z][a-z ]+?) {2,}([\d.]+)", result.stdout, re.MULTILINE))
    assert list(figures) == ["Delivered", "On time", "Promised on time", "Trips", "Elevator rides"]
    assert int(figures["Delivered"]) >= 55
    (categories,) = re.findall(r"^By category (.*)", result.stdout, re.MULTILINE)
    assert set(re.findall("[a-z]+", categories)) == {"medicine", "specimen", "meal", "waste"}
    assert int(figures["Trips"]) >= 12
    assert int(figures["Elevator rides"]) >= 20


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_interrupted_demo_leaves_no_process(number, status):
    with subprocess.Popen([DEMO, "--robots", "2"], stdout=subprocess.PIPE, text=True) as demo:
        assert any(line.startswith(("07:35", "07:36")) for line in demo.stdout)
        nodes = psutil.Process(demo.pid).children(recursive=True)
        demo.send_signal(number)
        assert demo.wait(60) == status
    _, left = psutil.wait_procs(nodes, timeout=0 if number == signal.SIGINT else 10)
    assert len(nodes) == 5
    assert [node for node in left if node.status() != psutil.STATUS_ZOMBIE] == []


def test_watched_demo_prints_its_dashboard_and_outlasts_its_requests(tmp_path):
    requests = tmp_path / "requests.csv"
    requests.write_text("id,destination\nfirst,radiology\n")
    command = [DEMO, "--watch", "--speed", "100", "--robots", "1", "--requests", requests]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            url = next(line.split()[1] for line in demo.stdout if line.startswith("Dashboard: "))
            assert any("1 of 1 delivered" in line for line in demo.stdout)
            assert call(url + "api/submit", {"destination": "laboratory"}).json["success"]
            assert any("2 of 2 delivered" in line for line in demo.stdout)
        finally:
            demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0
