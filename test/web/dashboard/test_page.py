"""The dashboard's page in a real browser, on a simulated day whose clock the test moves."""

from dataclasses import replace

from support.browser import expect
from support.link import link_document
from support.sites import START, three_wards

from amr_scheduler.hospital.request import Request
from amr_scheduler.simulation import day_faults
from amr_scheduler.web.dashboard.access import Access

TOKEN = "0123456789+/=&abcdef"


def test_request_is_made_found_and_cancelled_by_keyboard(serve, page):
    served = serve()
    served.day.submit(Request("other", "emergency"))
    page.goto(served.url)
    for keys in ("", "ward_1", "STAT", "2.5", "rx 7"):
        page.keyboard.press("Tab")
        page.keyboard.type(keys)
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("Requested rx 7")
    made = Request("rx 7", "ward_1", 2.5, priority=2, origin="pharmacy")
    assert served.day.record.statuses["rx 7"].request == made

    page.get_by_role("searchbox").focus()
    page.keyboard.type("Ward 1")
    expect(page.locator("#requests .id")).to_have_text(["rx 7"])
    for _ in ("the list", "the history", "Cancel"):
        page.keyboard.press("Tab")
    served.advance(100)
    expect(page.locator("#requests .state")).to_have_text("On board")
    expect(page.get_by_role("button", name="Cancel rx 7")).to_be_focused()
    for key in ("Enter", "Escape", "Enter", "Tab"):
        page.keyboard.press(key)
    assert served.day.record.statuses["rx 7"].state.name == "ON_BOARD"
    page.keyboard.press("Enter")
    expect(page.locator("#requests .state")).to_have_text("Cancelling")


def test_pickup_is_ordered_listed_and_drawn(serve, page):
    kind = '"><img src=x>'
    robots = {"amr1": {"capacity": 10, "slots": 4}}
    served = serve(three_wards(categories={kind: {}}, robots=robots))
    served.day.submit(Request("other", "emergency"))
    page.goto(served.url)
    page.get_by_label("Origin").select_option("ward_2")
    page.get_by_label("Category").select_option(kind)
    page.get_by_label("Slots").fill("3")
    page.get_by_label("Id, if it has one").fill("up")
    for destination, answer in (("ward_2", "both the origin and"), ("pharmacy", "Requested up")):
        page.get_by_label("Destination").select_option(destination)
        page.get_by_role("button", name="Request", exact=True).click()
        expect(page.get_by_role("status")).to_contain_text(answer)
    made = Request("up", "pharmacy", origin="ward_2", category=kind, slots=3)
    assert served.day.record.statuses["up"].request == made

    page.get_by_role("searchbox").fill("ward 2")
    expect(page.locator("#requests .id")).to_have_text(["up"])
    expect(page.locator("#requests .origin")).to_have_text(f"{kind} from ward_2")
    expect(page.locator("#floors .floor").first.locator(".pickup")).to_have_text("1")
    expect(page.locator("#floors .depot text")).to_have_text("1")
    assert page.locator("img").count() == 0


def test_refusal_is_shown_and_the_form_keeps_its_entries(serve, page):
    served = serve()
    served.day.submit(Request("taken", "ward_2"))
    page.goto(served.url)
    page.get_by_label("Destination").select_option("ward_1")
    page.get_by_label("Id, if it has one").fill("taken")
    page.get_by_role("button", name="Request", exact=True).click()
    expect(page.get_by_role("status")).to_contain_text("belongs to another request")
    expect(page.get_by_label("Destination")).to_have_value("ward_1")


def test_second_try_after_a_lost_answer_makes_no_second_request(serve, page):
    def lose_answer(route):
        route.fetch()
        route.abort()

    served = serve()
    page.goto(served.url)
    page.route("**/api/submit", lose_answer, times=1)
    page.get_by_label("Destination").select_option("ward_1")
    for answer in ("Not confirmed", "Requested"):
        page.get_by_role("button", name="Request", exact=True).click()
        expect(page.get_by_role("status")).to_contain_text(answer)
    assert len(served.day.record.statuses) == 1


def test_trouble_comes_first_and_is_told_in_words(serve, page):
    served = serve(three_wards().with_robots(1))
    served.day.submit(Request("easy", "emergency", latest=START + 3000))
    served.day.submit(Request("hopeless", "ward_2", ready=START + 600, latest=START + 610))
    served.advance(10)
    day_faults.cause(served.day, "fire", "east", 20)
    served.advance(1)
    told = served.day.record.reports["amr1"]
    served.day.board.hear_robot(replace(told, detail="waiting for <b>somebody</b>"))
    page.goto(served.url)
    expect(page.locator("#alerts")).to_contain_text("Elevator east")
    expect(page.locator("#elevators")).to_contain_text("closed: fire")
    expect(page.locator("#timeline .detail")).to_have_text("waiting for <b>somebody</b>")

    served.advance(100)
    expect(page.locator("#alerts")).to_have_text("Requests likely to be late: hopeless")
    expect(page.locator("#requests .id")).to_have_text(["hopeless", "easy"])
    expect(page.locator("#requests tbody").first).to_contain_text("At risk: <1%")


def test_forty_robots_and_long_names_fit_the_screen(serve, page):
    served = serve(three_wards().with_robots(40))
    served.day.submit(Request("x" * 256, "ward_1"))
    served.day.submit(Request("nowhere", "y" * 5000))
    served.advance(1)
    page.goto(served.url)
    expect(page.locator("#timeline .activity")).to_have_count(40)
    expect(page.locator(".floor").filter(has_text="Floor G")).to_contain_text("40 robots")
    for width in (390, 768, 1200, 1920):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("() => document.documentElement.scrollWidth") <= width


def test_token_is_asked_for_once_and_a_wall_display_takes_no_orders(serve, page):
    served = serve(access=Access(token=TOKEN, is_read_only=True))
    served.day.submit(Request("rx", "ward_1"))
    page.goto(served.url)
    for token in ("a wrong one", TOKEN):
        assert "Three wards" not in page.content()
        page.get_by_label("Token").fill(token)
        page.keyboard.press("Enter")
        expect(page.locator("body")).to_contain_text("Floors" if token == TOKEN else "not the")
    served.advance(100)
    expect(page.locator("#requests .state")).to_have_text("On board")
    assert page.get_by_role("button").all_inner_texts() == ["Sign out", "rx"]
    assert TOKEN not in str(page.context.cookies())


def test_page_from_another_origin_cannot_order(serve, page, tmp_path):
    served, foreign = serve(), tmp_path / "foreign.html"
    foreign.write_text(
        f'<form method="post" enctype="text/plain" action="{served.url}api/submit">'
        """<input name='{"destination": "ward_1", "id": "' value='"}'><button>Go</button></form>"""
    )
    page.goto(foreign.as_uri())
    page.get_by_role("button").click()
    expect(page.locator("body")).to_contain_text("a page from another origin may change nothing")
    assert served.day.record.statuses == {}


def test_page_shows_who_holds_the_link_who_waits_a_closure_and_a_fire(serve, page):
    name = "<img src=x>"
    served = serve(three_wards(**link_document(zones={name: {"corridors": [["west", "east"]]}})))
    served.day.submit(Request("a", "ward", category="medicine"))
    served.day.submit(Request("b", "pharmacy", origin="laboratory", category="specimen"))
    for _ in range(100):
        if not served.scene().sharing.waiters(f"zone {name}"):
            served.advance(1)
    page.goto(served.url)
    expect(page.locator("#timeline .waiting")).to_have_text(f"waits for zone {name}, behind amr2")
    expect(page.locator("#timeline .holding").last).to_contain_text(f"zone {name}")
    held = f"zone {name}, held by amr2; awaited by amr1"
    expect(page.locator("#floors .zone.held title")).to_have_text(held)
    served.day.fleet.set_closed("ward_door", True, None, served.day.now)
    served.day.fleet.set_fire(True, served.day.now)
    served.advance(5)
    expect(page.locator("#floors .door.closed title")).to_contain_text("door ward_door, closed")
    expect(page.locator("#alerts .outage")).to_contain_text("Fire alarm")
    assert page.locator("img").count() == 0
