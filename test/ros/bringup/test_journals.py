import pytest
from support.sites import ROOT

from amr_scheduler.ros.bringup.journals import default_journal

GIVEN = {
    "site": "/etc/north/site.yaml",
    "params_file": str(ROOT / "config" / "scheduler.yaml"),
    "journal": "",
    "use_sim_time": "",
}


def journal(fleet="/", node="scheduler", domain="", **given):
    environment = {"ROS_HOME": "/data/ros", "ROS_DOMAIN_ID": domain}
    return default_journal(GIVEN | given, fleet, node, environment)


def test_each_fleet_site_and_robot_has_a_file_of_its_own_under_ros_home():
    paths = {
        journal(),
        journal(fleet="/night"),
        journal(domain="7"),
        journal(site="/etc/south/site.yaml"),
        journal(node="executor_amr1"),
        journal(node="executor_amr2"),
    }
    assert len(paths) == 6
    assert all(path.is_relative_to("/data/ros/amr_scheduler") for path in paths)


def test_same_fleet_finds_its_file_again(monkeypatch):
    monkeypatch.chdir("/etc")
    assert journal(site="north/../north/site.yaml", domain="0") == journal()


@pytest.mark.parametrize(
    "given",
    [
        {"journal": "none"},
        {"journal": "/var/fleet.db"},
        {"use_sim_time": "True"},
        {"global_params": [("use_sim_time", True)]},
    ],
)
def test_there_is_no_default_in_a_simulation_or_beside_a_choice(given):
    assert journal(**given) is None


@pytest.mark.parametrize(
    ("text", "is_kept"),
    [
        ("/**: {ros__parameters: {journal: /var/fleet.db}}", False),
        ("/**: {ros__parameters: {use_sim_time: true}}", False),
        ("night: {scheduler: {ros__parameters: {journal: /var/fleet.db}}}", False),
        ("/*/scheduler: {ros__parameters: {journal: /var/fleet.db}}", False),
        ("/**/executor_amr1: {ros__parameters: {journal: /var/amr1.db}}", True),
        ("scheduler: {ros__parameters: {journal: /var/fleet.db}}", True),
    ],
)
def test_parameter_file_counts_where_it_is_meant_for_the_node(tmp_path, text, is_kept):
    (tmp_path / "own.yaml").write_text(text)
    assert (journal("/night", params_file=str(tmp_path / "own.yaml")) is not None) == is_kept
