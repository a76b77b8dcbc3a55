import os
import pty
import re
import subprocess
import sys

import pytest
from support.commands import amr_scheduler, json_of
from support.sites import ROOT

import amr_scheduler as amr
from amr_scheduler import api

MAIN = "from amr_scheduler.cli.main import main; main()"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "new"
    assert json_of("example", folder)["site"] == str(folder / "site.yaml")
    return folder


@pytest.fixture(scope="module")
def files(example):
    return ["--site", str(example / "site.yaml"), str(example / "requests.csv")]


@pytest.fixture(scope="module")
def day(example):
    site = amr.load_site(example / "site.yaml")
    return site, amr.load_requests(example / "requests.csv", site, start="2027-03-01")


def test_example_overwrites_nothing(tmp_path):
    (tmp_path / "requests.csv").write_text("mine")
    result = amr_scheduler("example", tmp_path)
    assert result.returncode == 2
    assert "requests.csv: exists already" in result.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("requests.csv", "mine")
    ]


def test_no_help_loads_a_numerical_library():
    program = """
import sys
from amr_scheduler.cli.main import COMMANDS, cli
for words in [[], *([name] for name in COMMANDS)]:
    cli([*words, "--help"], standalone_mode=False)
sys.exit(str({"numpy", "scipy", "shapely", "rclpy"} & set(sys.modules)))
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stderr == "set()\n"
    assert result.stdout.count("Usage:") == result.stdout.count("Example:") > 10


@pytest.mark.parametrize(("command", "label"), [("plan", "Planning"), ("simulate", "Simulating")])
def test_progress_shows_on_a_terminal(files, command, label):
    ours, theirs = pty.openpty()
    arguments = [sys.executable, "-c", MAIN, command, *files, "--iterations", "100", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=theirs, env=environment) as run:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal, pytest.raises(OSError, match="Errno 5"):  # noqa: PT012
            while True:
                shown += terminal.read(4096)
        assert run.stdout.read().startswith(b"{")
    assert re.search(rf"{label}.*\d%", shown.decode())


def test_commands_are_quiet_in_a_pipe_and_agree_with_the_api(files, day, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    options = [*files, "--start", "2027-03-01", "--iterations", 50, "--seed", 3]
    assert amr_scheduler("plan", *options).stderr == ""
    assert json_of("plan", *options) == amr.plan(*day, iterations=50, seed=3).to_dict()
    assert json_of("simulate", *options) == amr.simulate(*day, iterations=50, seed=3).to_dict()


def test_every_public_name_is_documented():
    page = (ROOT / "docs/python.md").read_text()
    assert amr.__all__ == api.__all__
    for name in amr.__all__:
        assert getattr(amr, name).__name__ == name
        assert f"`{name}" in page


def test_requests_can_be_made_in_code(day):
    site, start = day[0], day[1].start
    requests = [amr.Request("a", "icu", latest=start + 600), amr.Request("b", "moon")]
    plan = amr.plan(site.with_robots(1), amr.Demand(requests, start))
    (stop,) = plan.stops
    assert (stop.request, stop.robot, stop.trip, stop.place) == ("a", "amr1", 1, "icu")
    assert f"{stop.arrival:%H:%M} {stop.deadline:%H:%M}" == "07:32 07:40"
    assert plan.unplanned == {"b": "unknown destination 'moon'"}
    with pytest.raises(amr.InputError, match="2 have 'a'"):
        amr.plan(site, amr.Demand([requests[0]] * 2, start))


@pytest.mark.parametrize("function", [amr.plan, amr.simulate])
def test_progress_rises_to_the_end_and_changes_no_result(day, function):
    shares = []
    watched = function(*day, iterations=200, progress=lambda _, share: shares.append(share))
    assert watched == function(*day, iterations=200)
    assert shares == sorted(shares)
    assert shares[0] < 0.1 < 0.99 < shares[-1] <= 1


@pytest.mark.parametrize(
    ("function", "argument"),
    [
        (amr.plan, {"service_level": 95}),
        (amr.plan, {"time_limit": float("nan")}),
        (amr.simulate, {"policy": "fastest"}),
        (amr.size, {"days": 0}),
    ],
)
def test_bad_argument_is_named(day, function, argument):
    with pytest.raises(amr.InputError, match=f"{next(iter(argument))} must be"):
        function(*day, **argument)
