"""The manual's reference tables, held to the code."""

import re

import click
import pytest
import yaml
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from support.docs import PAGES, page, rows, section
from support.sites import ROOT, THREE_WARDS

from amr_scheduler.cli.main import COMMANDS, cli
from amr_scheduler.formats.site.schema import SCHEMA
from amr_scheduler.simulation.world.faults import FAULTS

EVERY_NODE_HAS = {"site", "robots", "use_sim_time", "start_type_description_service"}
MANUAL = "\n".join(path.read_text(encoding="utf-8") for path in PAGES)


def flags_of(name):
    command = cli.get_command(click.Context(cli), name)
    commands = (command, *getattr(command, "commands", {}).values())
    flags = (flag for c in commands for o in c.params for flag in o.opts + o.secondary_opts)
    return {flag for flag in flags if flag.startswith("--")}


def test_commands():
    usages = rows(page("cli.md").split("\n## ")[0], "Command")
    assert [usage.split()[0] for usage in usages] == list(COMMANDS)
    for name in COMMANDS:
        assert [flag for flag in flags_of(name) if not re.search(rf"{flag}\b", MANUAL)] == []


def test_tables_name_no_flag_that_is_not_there():
    flags = {flag for name in COMMANDS for flag in flags_of(name)}
    tables = rows(MANUAL, "Option") | rows(MANUAL, "Flag")
    assert {usage.split()[0] for usage in tables} - flags == set()


def test_site_keys():
    def keys(schema, prefix=""):
        for key, value in schema["properties"].items():
            is_group = key in ("travel", "handling", "landings")
            if key == "landings":
                yield from keys(value["additionalProperties"], "landings.<floor>.")
            else:
                yield from keys(value, f"{key}.") if is_group else [prefix + key]

    text, top = page("files.md"), SCHEMA["properties"]
    general = section(text, "Site files").split("\n### ")[0]
    assert set(rows(general, "Key")) == set(keys(SCHEMA))
    for heading in ("Elevators", "Robots", "Rounds"):
        schema = top[heading.lower()]["additionalProperties"]
        assert set(rows(section(text, heading), "Key")) == set(keys(schema))


def test_faults():
    documented = {name: cells[0] for name, cells in rows(page("ros.md"), "Fault").items()}
    assert documented == {name: fault.target for name, fault in FAULTS.items()}


@pytest.mark.parametrize(
    ("node", "text", "given"),
    [
        ("scheduler", section(page("ros.md"), "scheduler"), {}),
        ("executor", section(page("ros.md"), "executor"), {"robot": "amr1"}),
        ("simulator", section(page("ros.md"), "simulator"), {}),
        ("feed", section(page("ros.md"), "feed"), {"requests": str(ROOT / "config/requests.csv")}),
        ("dashboard", page("dashboard.md"), {"port": 0}),
    ],
    ids=["scheduler", "executor", "simulator", "feed", "dashboard"],
)
def test_parameters_and_their_defaults(graph, node, text, given):
    graph.start(node, site=str(THREE_WARDS), **given)
    names = sorted(set(graph.call(ListParameters, f"{node}/list_parameters").result.names))
    values = graph.call(GetParameters, f"{node}/get_parameters", names=names).values
    defaults = dict(zip(names, map(parameter_value_to_python, values), strict=True))
    documented = rows(text, "Parameter")
    assert set(documented) == set(defaults) - EVERY_NODE_HAS
    # A default that is empty is described in words.
    literal = {n for n in documented.keys() - given.keys() if defaults[n] not in ("", [""], [])}
    stated = {name: yaml.safe_load(documented[name][0].strip("`")) for name in literal}
    if (file := ROOT / "config" / f"{node}.yaml").exists():
        shipped = yaml.safe_load(file.read_text())["/**"]["ros__parameters"]
        assert shipped == {name: defaults[name] for name in shipped}
    assert stated == {name: defaults[name] for name in literal}
    if node == "scheduler":
        assert_topics_and_services(graph, text)


def assert_topics_and_services(graph, text):
    queries = {
        "publishes": graph.node.get_publisher_names_and_types_by_node,
        "subscribes": graph.node.get_subscriber_names_and_types_by_node,
        "serves": graph.node.get_service_names_and_types_by_node,
    }
    documented = {
        (name, kind.strip("`").split("/")[-1], side)
        for name, (kind, side, _) in rows(text, "Name").items()
    }

    def found():
        return {
            (re.sub(r"^amr\d/", "<robot>/", short), kinds[0].split("/")[-1], side)
            for side, query in queries.items()
            for name, kinds in query("scheduler", graph.namespace)
            if not re.match(
                "scheduler/|/rosout|/parameter_events",
                short := name.removeprefix(f"{graph.namespace}/"),
            )
        }

    graph.wait_until(lambda: len(found()) >= len(documented), seconds=20)
    assert found() == documented


def test_architecture_names_only_files_that_exist():
    named = re.findall(r"`(\w+/[\w/]+\.py)`", page("architecture.md"))
    assert len(named) > 20
    assert [
        n for n in named if not any((d / n).exists() for d in (ROOT, ROOT / "amr_scheduler"))
    ] == []
