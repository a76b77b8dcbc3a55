"""Every route, with every role and with none."""

import pytest
from support.http import call
from support.served_day import BY_HAND

from amr_scheduler.hospital.request import Request

TOKEN = "0123456789abcdef"
CALLERS = ("nobody", "wrong token", "viewer", "other ward", "ward", "operator", "token_file")
OPEN = CALLERS
SEE = CALLERS[2:]
OWN = CALLERS[4:]
OPERATE = CALLERS[5:]

# By route: who may, the path, the body, and the status that those get.
ROWS = {
    "GET /": (SEE, "", None, 200),
    "GET /ward/{place}": (SEE, "ward/ward_1", None, 200),
    "GET /api/state": (SEE, "api/state", None, 200),
    "GET /api/requests/{id}": (SEE, "api/requests/rx", None, 200),
    "GET /api/openapi.json": (SEE, "api/openapi.json", None, 200),
    "GET /metrics": (SEE, "metrics", None, 200),
    "GET /health": (OPEN, "health", None, 200),
    "GET /ui/parts": (SEE, "ui/parts", None, 200),
    "GET /ui/ward": (SEE, "ui/ward?place=ward_1", None, 200),
    "GET /ui/history": (SEE, "ui/history?id=rx", None, 200),
    "GET /ui/static/{name}": (OPEN, "ui/static/ward.js", None, 200),
    "POST /ui/sign-in": (OPEN, "ui/sign-in", f"token={TOKEN}".encode(), 303),
    "POST /ui/sign-out": (OPEN, "ui/sign-out", b"", 303),
    "POST /api/submit": (OWN, "api/submit", {"destination": "ward_1"}, 200),
    "POST /api/confirm": (OWN, "api/confirm", {"robot": "amr1", "id": "rx"}, 200),
    "POST /api/cancel": (OWN, "api/cancel", {"id": "later"}, 200),
    "POST /api/settle": (OPERATE, "api/settle", {"id": "lost", "outcome": "failed"}, 200),
    "POST /api/robot": (OPERATE, "api/robot", {"robot": "amr1", "in_service": False}, 200),
    "POST /api/close": (OPERATE, "api/close", {"name": "east", "closed": True}, 200),
}


def test_every_route_has_a_row(serve):
    routes = serve().app.router.routes()
    assert {f"{r.method.replace('HEAD', 'GET')} {r.resource.canonical}" for r in routes} == set(
        ROWS
    )


@pytest.mark.parametrize("caller", CALLERS)
def test_caller_may_use_its_routes_and_no_others(serve, accounts, caller):
    headers = {
        "nobody": dict,
        "wrong token": lambda: {"Authorization": f"Bearer amr_{'0' * 64}"},
        "other ward": lambda: accounts.bearer("bob", "ward", "ward_2"),
        "ward": lambda: accounts.bearer("ann", "ward", "emergency", "Ward 1"),
        "token_file": lambda: {"Authorization": f"Bearer {TOKEN}"},
    }.get(caller, lambda: accounts.bearer("pat", caller))()
    served = serve(access=accounts.access(token=TOKEN), robots=BY_HAND)
    day = served.day
    day.submit(Request("rx", "ward_1"))
    assert served.bring_to_the_door("rx") == "amr1"
    day.fleet.set_in_service("amr1", False, day.now)
    day.submit(Request("lost", "ward_1"))
    served.advance(100)
    day.network.out_of_contact.add("amr2")
    day.submit(Request("later", "ward_1", ready=day.now + 7200))
    served.advance(600)

    for route, (allowed, path, body, status) in ROWS.items():
        before = day.journal.database.connection.total_changes
        answer = call(served.url + path, body, **headers)
        if caller not in allowed:
            status = 403 if caller in SEE else 401
            assert day.journal.database.connection.total_changes == before
            assert "amr2" not in answer.text
        assert answer.status == status, (route, answer.text)


def test_ward_may_send_to_anywhere_but_not_between_other_places(serve, accounts):
    ward = accounts.bearer("ann", "ward", "ward_1")
    pharmacy = accounts.bearer("pat", "ward", "pharmacy")
    url = serve(access=accounts.access()).url + "api/submit"
    assert call(url, {"origin": "Ward 1", "destination": "ward_2"}, **ward).status == 200
    assert call(url, {"origin": "emergency", "destination": "ward_2"}, **ward).status == 403
    assert call(url, {"destination": "ward_2"}, **ward).status == 403
    assert call(url, {"destination": "ward_2"}, **pharmacy).status == 200


def test_read_only_dashboard_refuses_every_order_even_from_an_operator(serve, accounts):
    operator = accounts.bearer("olga", "operator")
    url = serve(access=accounts.access(is_read_only=True)).url
    for route, (_, path, body, _) in ROWS.items():
        if route.startswith("POST /api"):
            assert call(url + path, body, **operator).status == 403
