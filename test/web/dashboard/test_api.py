"""The HTTP interface. ``call`` holds each answer, here and elsewhere, to the OpenAPI document."""

import json
import socket
from dataclasses import replace
from urllib.parse import quote, urlsplit

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from jsonschema import ValidationError
from openapi_spec_validator import validate as validate_document
from prometheus_client.parser import text_string_to_metric_families
from support import openapi
from support.docs import page, rows
from support.http import call
from support.served_day import BY_HAND
from support.sites import START, three_wards, three_wards_document

from amr_scheduler.hospital.request import Request

MARKUP = """<b>"a\\b'</b>{x}/%2F&amp;"""
BODIES = {
    path: operations["post"]["requestBody"]["content"]["application/json"]
    for path, operations in openapi.document()["paths"].items()
    if "post" in operations
}


def metrics_of(url):
    families = text_string_to_metric_families(call(url + "metrics").text)
    return {
        (
            sample.name.removeprefix("amr_scheduler_"),
            *dict(sorted(sample.labels.items())).values(),
        ): sample.value
        for family in families
        for sample in family.samples
    }


def test_document_is_valid_and_has_every_public_route(serve):
    served = serve()
    document = call(served.url + "api/openapi.json").json
    validate_document(document)
    routes = {(r.resource.canonical, r.method.lower()) for r in served.app.router.routes()}
    public = {
        r for r in routes if r[1] != "head" and not f"{r[0]}/".startswith(("//", "/ui/", "/ward/"))
    }
    assert {(path, verb) for path, verbs in document["paths"].items() for verb in verbs} == public


def test_answer_that_differs_from_the_document_is_noticed(serve):
    answer = call(serve().url + "api/state")
    for wrong in ({"connected": "yes"}, {"more": 1}):
        with pytest.raises(ValidationError):
            openapi.check_answer(
                "GET", "/api/state", answer._replace(text=json.dumps(answer.json | wrong))
            )


@pytest.mark.parametrize("path", BODIES)
def test_route_reads_its_example_and_needs_the_keys_that_the_document_requires(serve, path):
    url, example, schema = serve().url + path[1:], BODIES[path]["example"], BODIES[path]["schema"]
    openapi.validate(example, schema)
    assert call(url, dict.fromkeys(schema["properties"]) | example).status in (200, 422)
    for key in example:
        answer = call(url, {name: value for name, value in example.items() if name != key})
        assert (answer.status == 400) == (key in schema["required"]), key


def test_request_has_its_whole_history_however_old_and_whatever_its_id(serve, accounts):
    ann, bob = (accounts.bearer(name, "ward", "ward_1") for name in (MARKUP, "bob"))
    served, name = serve(access=accounts.access(), robots=BY_HAND), f"{MARKUP}\n?#"
    call(served.url + "api/submit", {"id": name, "destination": "ward_1"}, **ann)
    robot = served.bring_to_the_door(name)
    (told,) = (
        r for r in call(served.url + "api/state", **bob).json["robots"] if r["name"] == robot
    )
    assert told["to_confirm"] == [name]
    for _ in range(2):
        assert call(served.url + "api/confirm", {"robot": robot, "id": name}, **bob).json["success"]
    served.advance(3600)
    assert call(served.url + "api/state", **bob).json["requests"] == []
    found = call(f"{served.url}api/requests/{quote(name, safe='')}", **bob).json
    assert (found["id"], found["state"], found["requested_by"]) == (name, "delivered", MARKUP)
    assert [(event["state"], event["by"]) for event in found["events"]] == [
        ("queued", MARKUP),
        ("on_board", ""),
        ("delivered", "bob"),
    ]
    for unknown in ("other", "%00", "%ff"):
        assert call(f"{served.url}api/requests/{unknown}", **bob).status == 404


def test_request_that_is_sent_again_is_made_once(serve):
    served = serve()
    url, order = served.url + "api/submit", {"destination": "ward_1", "latest": "+20"}
    first = call(url, order).json
    served.advance(5)
    assert call(url, {"id": first["id"]} | order).json == first
    assert call(url, {"id": first["id"]} | order | {"latest": "+21"}).status == 422
    assert len(served.day.record.statuses) == 1


def test_key_makes_any_call_happen_once_and_a_request_even_after_a_restart(serve, accounts):
    olga, otto = (accounts.bearer(name, "operator") for name in ("olga", "otto"))
    served, restarted = (serve(access=accounts.access()) for _ in range(2))
    url, close, key = (
        served.url + "api/close",
        {"name": "east", "closed": True},
        {"Idempotency_Key": "7"},
    )
    served.is_connected = False
    assert call(url, close, **olga, **key).status == 503
    served.is_connected = True
    first = call(url, close, **olga, **key).json
    assert call(url, close | {"closed": False}, **otto, **key).status == 200
    assert call(url, close, **olga, **key).json == first
    assert served.day.fleet.closed == []
    assert "belongs to another call" in call(url, close | {"closed": False}, **olga, **key).text

    order, key = {"destination": "ward_1"}, {"Idempotency_Key": "8"}
    names = [
        call(s.url + "api/submit", order, **olga, **key).json["id"] for s in (served, restarted)
    ]
    assert names[0] == names[1] != call(served.url + "api/submit", order, **otto, **key).json["id"]


def test_ward_cannot_take_the_id_of_a_round(serve, accounts):
    ann = accounts.bearer("ann", "ward", "ward_1")
    site = three_wards(rounds={"linen": {"destinations": ["ward_2"], "at": ["09:00"]}})
    order = {"id": "linen-20270301-0900-ward_2", "destination": "ward_1"}
    assert call(serve(site, accounts.access()).url + "api/submit", order, **ann).status == 403


def test_promises_are_set_against_what_happened_until_midnight(serve):
    served = serve()
    day = served.day
    day.submit(Request("easy", "ward_1", priority=1))
    day.submit(Request("hopeless", "ward_2", priority=1, latest=START + 20))
    day.submit(Request("unwanted", "ward_2", priority=1))
    day.fleet.cancel("unwanted", day.now)
    served.advance(3600)
    kept = call(served.url + "api/state").json["by_priority"]
    half = pytest.approx(0.5, abs=0.01)
    assert kept["urgent"] == {
        "requests": 2,
        "on_time": 0.5,
        "promised_on_time": half,
        "quoted_on_time": half,
    }
    assert kept["stat"] == dict.fromkeys(kept["urgent"]) | {"requests": 0}
    tomorrow = START + 17 * 3600
    day.board.hear_plan(tomorrow, [], [], [])
    assert call(served.url + "api/state").json["by_priority"]["urgent"]["requests"] == 0
    counted = metrics_of(served.url)
    outcomes = ("delivered", "late", "cancelled", "failed")
    assert [counted["ended_requests_total", one, "urgent"] for one in outcomes] == [1, 1, 1, 0]


def test_metrics_follow_the_fleet_keep_names_as_text_and_are_in_the_manual(serve):
    places = three_wards_document()["places"] | {MARKUP: {"floor": "G", "x": 9, "y": 9}}
    served = serve(three_wards(places=places))
    call(served.url + "api/submit", {"destination": "emergency"})
    served.advance(600)
    call(served.url + "api/submit", {"id": "private", "destination": "ward_1", "priority": "stat"})
    call(served.url + "api/close", {"name": MARKUP, "closed": True})
    call(served.url + "api/robot", {"robot": "amr2", "in_service": False})
    call(served.url + "api/requests/private")
    served.day.board.hear_robot(replace(served.day.record.reports["amr1"], battery=0.5))
    found = metrics_of(served.url)
    assert found["open_requests", "stat", "planned"] == 1
    assert found["closed", "place", MARKUP] == 1
    assert (found["robot_in_service", "amr2"], found["robot_battery_ratio", "amr1"]) == (0, 0.5)
    assert found["http_requests_total", "/api/requests/{id}", "200"] == 1
    assert "private" not in str(found)
    names = {key[0].removesuffix("_bucket") for key in found}
    documented = {name for name in names if not name.endswith(("_created", "_sum", "_count"))}
    assert documented == set(rows(page("api.md"), "Metric"))


def test_health_follows_the_scheduler_and_its_journal(serve):
    served = serve()
    assert call(served.url + "health").json["ok"]
    served.day.journal.database.connection.execute("PRAGMA query_only = ON")
    assert call(served.url + "api/submit", {"destination": "ward_1"}).status == 422
    answer = call(served.url + "health")
    assert (answer.status, answer.json["journal"], answer.json["scheduler"]) == (503, False, True)
    served.is_connected = False
    assert not call(served.url + "health").json["scheduler"]


def test_large_body_is_refused_before_it_is_sent(serve):
    url = urlsplit(serve().url)
    head = f"POST /api/submit HTTP/1.1\r\nHost: {url.netloc}\r\nContent-Length: 1000000000\r\n\r\n"
    with socket.create_connection((url.hostname, url.port), timeout=60) as connection:
        connection.sendall(head.encode())
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_no_body_gets_an_answer_that_the_document_lacks(serve):
    ticks = iter(range(10**6))
    url = serve(clock=lambda: next(ticks)).url
    words = st.sampled_from(
        [
            "ward_1",
            "amr1",
            "east",
            "failed",
            "+5",
            "+999999",
            "9999-12-31T23:59",
            "0001-01-01T00:00",
        ]
    )
    values = (
        words
        | st.text(st.characters(), max_size=5)
        | st.floats()
        | st.integers()
        | st.booleans()
        | st.lists(st.none())
    )

    @settings(max_examples=60, suppress_health_check=list(HealthCheck))
    @given(st.sampled_from(sorted(BODIES)), st.data())
    def send(path, data):
        keys = st.sampled_from(sorted(BODIES[path]["schema"]["properties"]))
        body = BODIES[path]["example"] | data.draw(st.dictionaries(keys, values, max_size=2))
        assert call(url + path[1:], body).status in (200, 400, 422)

    send()
    assert call(url + "api/state").status == call(url).status == 200
