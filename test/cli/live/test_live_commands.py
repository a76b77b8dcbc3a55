import getpass
import json

from support.commands import amr_scheduler
from support.sites import CATEGORIES, THREE_WARDS, write_site


def test_request_is_submitted_shown_and_cancelled(graph):
    graph.start("simulator", site=str(THREE_WARDS))
    graph.start(
        "scheduler",
        site=str(THREE_WARDS),
        use_sim_time=True,
        clock_origin="2027-03-01T09:00",
        planning_period=0.5,
    )

    def run(*arguments, status=0):
        result = amr_scheduler(*arguments, "--namespace", graph.namespace, "--timeout", 60)
        assert result.returncode == status, result.stderr
        return result

    name = run("submit", "ward_1", "--latest", "10:15", "--priority", "urgent").stdout.strip()
    (request,) = json.loads(run("status", name, "--json").stdout)["requests"]
    assert (request["state"], request["deadline"]) == ("queued", "2027-03-01T10:15:00.000+00:00")
    late = run("submit", "ward_2", "--ready", "23:00", "--latest", "00:40")
    assert late.stderr == "note: --latest is 2 Mar 00:40\n"
    assert "2 Mar 00:40:00" in run("status", late.stdout.strip()).stdout
    assert "did you mean 'ward_2'" in run("submit", "ward2", status=2).stderr
    assert "cancel it instead" in run("settle", name, "resend", status=2).stderr
    assert run("robot", "amr1", "out-of-service").stdout == "amr1 is out of service\n"
    run("cancel", name)
    (row,) = (line for line in run("status").stdout.splitlines() if name in line)
    assert "cancelled on request" in row
    again = run(
        "submit", "ward_1", "--id", name, "--latest", "10:15", "--priority", "urgent", status=2
    )
    assert "it has ended as CANCELLED (cancelled on request)" in again.stderr
    assert "wait at east, off-peak" in run("status", "--times").stdout


def test_pickup_is_submitted_shown_and_audited(graph, tmp_path):
    robots = {"amr1": {"capacity": 10, "slots": 4}}
    site, journal = write_site(tmp_path, categories=CATEGORIES, robots=robots), tmp_path / "j.db"
    graph.start("scheduler", site=str(site), journal=str(journal), planning_period=0.5)

    def run(*arguments):
        return amr_scheduler(*arguments, "--namespace", graph.namespace, "--timeout", 60)

    pickup = ("submit", "pharmacy", "--origin", "Ward 1", "--category", "specimen", "--slots")
    assert "it needs 5 slots" in run(*pickup, 5).stderr
    assert run(*pickup, 4, "--id", "up").returncode == 0
    (request,) = json.loads(run("status", "up", "--json").stdout)["requests"]
    assert (request["origin"], request["category"]) == ("ward_1", "specimen")
    for table in (run("status", "up"), amr_scheduler("audit", journal, "up")):
        assert "up specimen ward_1 pharmacy queued" in " ".join(table.stdout.split())
    run("close", "east")
    trail = json.loads(amr_scheduler("audit", journal, "--json").stdout)
    assert [(order["action"], order["name"]) for order in trail["orders"]] == [("closed", "east")]
    names = {entry["by"] for entry in trail["events"] + trail["orders"]}
    assert names == {f"{getpass.getuser()} (command line)"}


def test_missing_scheduler_is_named(graph):
    result = amr_scheduler("status", "--namespace", graph.namespace, "--timeout", 0.2)
    assert result.returncode == 2
    assert "no scheduler answered" in result.stderr
