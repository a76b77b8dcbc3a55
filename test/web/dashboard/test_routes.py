import gzip
from urllib.parse import urlsplit

import pytest
from support.http import call
from support.served_day import ServedDay
from support.sites import CATEGORIES, START, three_wards

from amr_scheduler.errors import InputError
from amr_scheduler.web.dashboard.access import Access, read_token
from amr_scheduler.web.dashboard.rate_limit import RateLimit
from amr_scheduler.web.dashboard.routes import application
from amr_scheduler.web.dashboard.scheduler import NoAnswerError
from amr_scheduler.web.dashboard.server import Server

TOKEN = "0123456789abcdef"
ORDER = {"id": "rx", "destination": "ward_1"}


def test_request_is_submitted_shown_and_cancelled(serve):
    url = serve().url
    order = ORDER | {"priority": "Urgent", "weight": 2, "latest": "+20"}
    assert call(url + "api/submit", order).json == {"success": True, "id": "rx", "reason": ""}
    state = call(url + "api/state").json
    assert list(state) == [
        "time",
        "connected",
        "requests",
        "robots",
        "checks",
        "grants",
        "closed",
        "fire_alarm",
        "by_priority",
    ]
    (request,) = state["requests"]
    assert request.pop("robot") in ("amr1", "amr2")
    assert request == {
        "id": "rx",
        "destination": "ward_1",
        "priority": "urgent",
        "state": "planned",
        "eta": request["eta"],
        "deadline": "2027-03-01T07:50:00.000+00:00",
        "on_time": pytest.approx(1),
        "reason": "",
        "origin": "",
        "category": "",
        "requested_by": "(dashboard)",
    }
    assert request["eta"].startswith("2027-03-01T07:32")
    keys = ["name", "time", "state", "floor", "x", "y", "battery", "on_board", "detail"]
    assert [list(robot)[:9] for robot in state["robots"]] == [keys, keys]
    assert {"subject": "journal", "level": "ok", "message": "is in order"} in state["checks"]
    assert call(url + "api/cancel", {"id": "rx"}).json["success"]
    assert call(url + "api/cancel", {"id": "unknown"}).status == 422


def test_pickup_is_submitted_and_shown(serve):
    served = serve(three_wards(categories=CATEGORIES))
    call(served.url + "api/submit", ORDER | {"origin": "Ward 2", "category": "Waste", "slots": 2})
    (request,) = call(served.url + "api/state").json["requests"]
    assert (request["origin"], request["category"]) == ("ward_2", "waste")
    assert served.day.record.statuses["rx"].request.slots == 2


@pytest.mark.parametrize(
    ("now", "latest", "deadline"),
    [(0, "20:00", "01T20:00"), (0, "07:25", "01T07:25"), (16, "00:15", "02T00:15")],
)
def test_time_of_day_is_todays_unless_that_is_long_past(serve, now, latest, deadline):
    url = serve(start=START + 3600 * now).url
    call(url + "api/submit", ORDER | {"latest": latest})
    assert call(url + "api/state").json["requests"][0]["deadline"].startswith(f"2027-03-{deadline}")


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"{", 400, "not JSON"),
        (b"\xff", 400, "not JSON"),
        (b"[" * 8000, 400, "not JSON"),
        ([], 400, "JSON object"),
        ({}, 400, "destination is required"),
        (ORDER | {"wieght": 1}, 400, "did you mean 'weight'"),
        (ORDER | {"weight": True}, 400, "weight must be a number"),
        (ORDER | {"weight": float("nan")}, 400, "weight must be a number"),
        (ORDER | {"weight": 10**400}, 400, "weight must be a number"),
        (ORDER | {"slots": 1.5}, 400, "slots must be a whole number"),
        (ORDER | {"slots": "2"}, 400, "slots must be a whole number"),
        (ORDER | {"category": ["meal"]}, 400, "category must be text"),
        (ORDER | {"category": "meal"}, 422, "unknown category 'meal'"),
        (ORDER | {"origin": "ward_1"}, 422, "is its origin"),
        (ORDER | {"id": 7}, 400, "id must be text"),
        (ORDER | {"id": "x" * 257}, 400, "at most 256"),
        (ORDER | {"id": "a\0b"}, 400, "cannot be sent"),
        (ORDER | {"id": "\ud800"}, 400, "cannot be sent"),
        (ORDER | {"priority": "asap"}, 400, "routine, urgent or stat"),
        (ORDER | {"latest": "soon"}, 400, "latest: "),
        (ORDER | {"id": "x" * 9000}, 413, "8192 bytes"),
        (ORDER | {"destination": "ward1"}, 422, "did you mean 'ward_1'"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_order_is_refused_with_its_cause(serve, body, status, cause):
    url = serve().url
    answer = call(url + "api/submit", body)
    assert (answer.status, answer.json["success"]) == (status, False)
    assert cause in answer.json["reason"]
    assert call(url).status == 200


def test_compressed_body_is_not_unpacked(serve):
    body = gzip.compress(b'{"destination": "ward_1"}')
    assert call(serve().url + "api/submit", body, Content_Encoding="gzip").status == 400


def test_unanswered_order_tells_the_id_to_repeat_it_with(serve, monkeypatch):
    async def silence(self, request, custody):
        raise NoAnswerError

    monkeypatch.setattr(ServedDay, "submit", silence)
    answer = call(serve().url + "api/submit", {"destination": "ward_1"})
    assert (answer.status, answer.json["id"][:3]) == (504, "rq-")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec_Fetch_Site": "same-site"}, 403),
        ({"Host": "elsewhere.example", "Origin": "http://elsewhere.example"}, 403),
        ({"Content_Type": "text/plain"}, 415),
    ],
    ids=str,
)
def test_write_from_elsewhere_is_refused(serve, headers, status):
    served = serve()
    assert call(served.url + "api/submit", ORDER, **headers).status == status
    assert served.day.record.statuses == {}


def test_proxy_may_pass_on_an_allowed_name(serve):
    url, name = serve(access=Access(allowed_hosts=["Robots.example"])).url, "robots.example"
    assert call(url + "api/submit", ORDER, Host=name, Origin=f"https://{name}").status == 200
    assert call(url + "api/state", Host=f"www.{name}").status == 403


@pytest.mark.parametrize(
    ("header", "on_loopback", "beyond"),
    [
        ("localhost:8080", True, True),
        ("LOCALHOST.", True, True),
        ("[::1]:8080", True, True),
        ("192.0.2.7:8080", False, True),
        ("127.0.0.1.example", False, False),
        ("localhost@elsewhere.example", False, False),
        ("", False, False),
    ],
)
def test_expected_host_headers(header, on_loopback, beyond):
    assert Access().expects(header) == on_loopback
    assert Access("0.0.0.0", TOKEN).expects(header) == beyond


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "", "robots.example", "0"])
def test_only_loopback_needs_no_token(host):
    with pytest.raises(InputError, match=r"token_file|IP address"):
        Access(host)


def test_token_guards_reading_and_writing(serve):
    url = serve(access=Access(token=TOKEN)).url
    for path, body in (("", None), ("ui/parts", None), ("api/state", None), ("api/submit", ORDER)):
        for wrong in ({}, {"Authorization": f"Bearer {TOKEN}x"}, {"Authorization": "Bearer é"}):
            answer = call(url + path, body, **wrong)
            assert (answer.status, "amr1" in answer.text) == (401, False)
        assert call(url + path, body, Authorization=f"Bearer {TOKEN}").status == 200


def test_token_file_is_read_as_editors_save_it(tmp_path):
    path = tmp_path / "token"
    with pytest.raises(InputError, match="cannot be read"):
        read_token(path)
    path.write_bytes(f"\ufeff{TOKEN}\r\n".encode())
    assert read_token(path) == TOKEN
    path.write_text("secret")
    with pytest.raises(InputError, match="16 to"):
        read_token(path)


def test_read_only_dashboard_refuses_orders(serve):
    url = serve(access=Access(is_read_only=True)).url
    assert [call(url + path, ORDER).status for path in ("api/submit", "api/cancel")] == [403, 403]


def test_writes_are_limited_apart_from_reads(serve):
    now = [0.0]
    url = serve(clock=lambda: now[0]).url
    assert [call(url + "api/cancel", {}).status for _ in range(81)] == [400] * 80 + [429]
    assert call(url + "api/state").status == 200
    now[0] += 1
    assert call(url + "api/submit", ORDER).status == 200


def test_reads_past_their_rate_are_refused_with_the_time_to_wait(serve):
    url = serve(clock=lambda: 0.0).url + "ui/ward?place=ward_1"
    answers = [call(url) for _ in range(401)]
    assert [answer.status for answer in answers] == [200] * 400 + [429]
    assert answers[-1].headers["Retry-After"] == "1"


def test_one_client_does_not_use_up_anothers_calls():
    limit = RateLimit(per_second=1, burst=2)
    assert [limit.allows(client, 0) for client in "aaab"] == [True, True, False, True]
    assert [limit.allows("a", 1000) for _ in range(3)] == [True, True, False]


@pytest.mark.parametrize(
    "path", ["", "nothing", "ui/static/dashboard.js", "ui/static/..%2fpages.py"]
)
def test_every_answer_forbids_framing_and_outside_content(serve, path):
    answer = call(serve().url + path)
    assert answer.status == (200 if path in ("", "ui/static/dashboard.js") else 404)
    policy = answer.headers["Content-Security-Policy"]
    assert {"default-src 'none'", "frame-ancestors 'none'"} <= set(policy.split("; "))


def test_port_in_use_is_named(serve):
    served = serve()
    with pytest.raises(InputError, match="already in use; choose another"):
        Server(
            application(served.day.site, served, Access()), "127.0.0.1", urlsplit(served.url).port
        )
