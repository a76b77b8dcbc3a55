"""A ward's page in a real browser, at a phone's size."""

import pytest
from support.accounts import sign_in
from support.browser import expect
from support.served_day import BY_HAND
from support.sites import CATEGORIES, START, three_wards, three_wards_document

from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.request import Request
from amr_scheduler.web.dashboard.ward_page import outlook

MARKUP = """<img src=x onerror="document.title='run'">'&amp;"""
POST = """([path, body]) => fetch(path, {method: "POST", body: JSON.stringify(body),
    headers: {"Content-Type": "application/json"}}).then((answer) => answer.status)"""


def test_ward_signs_in_orders_follows_and_confirms_and_cannot_touch_anothers(
    serve, accounts, phone
):
    accounts.add("ann", "ward", "ward_1")
    served = serve(three_wards(categories=CATEGORIES), accounts.access(), robots=BY_HAND)
    phone.goto(served.url)
    sign_in(phone, "ann", "not the password")
    expect(phone.get_by_role("alert")).to_contain_text("do not match")
    sign_in(phone, "ann")
    expect(phone.get_by_role("heading", level=1)).to_contain_text("ward_1")

    phone.get_by_role("link", name="Order or send").tap()
    expect(phone.get_by_label("What")).to_be_in_viewport()
    phone.get_by_label("What").select_option("medicine")
    phone.get_by_role("radio", name="STAT").tap()
    phone.get_by_role("button", name="Order").tap()
    coming = phone.get_by_role("region", name="Coming here")
    expect(coming).to_contain_text("Medicine from pharmacy STAT")
    expect(coming).to_contain_text("Almost certainly on time")
    expect(coming.locator(".when")).to_have_text("07:32 in 3 min")
    (name,) = served.day.record.statuses
    served.day.submit(Request("theirs", "ward_2"))
    robot = served.bring_to_the_door(name)
    expect(phone.get_by_role("heading", name="A robot is at the door")).to_be_in_viewport()
    expect(phone).to_have_title("Robot at the door \N{EN DASH} ward_1: deliveries")
    assert "theirs" not in phone.content()
    assert phone.evaluate("() => document.documentElement.scrollWidth") <= 390
    phone.get_by_role("button", name="Confirm I have it").tap()
    expect(phone.locator("#today")).to_contain_text("Delivered on time, signed for by ann")
    expect(phone.locator("#door")).to_have_text("")

    robot = served.bring_to_the_door("theirs")
    phone.goto(served.url + "ward/ward_2")
    expect(phone.locator("#door")).to_contain_text("It waits for this ward to confirm")
    assert phone.get_by_role("button").all_inner_texts() == ["theirs", "Sign out"]
    for path, more in (("/api/cancel", {}), ("/api/confirm", {"robot": robot})):
        assert phone.evaluate(POST, [path, {"id": "theirs"} | more]) == 403
    assert served.day.record.statuses["theirs"].state == DeliveryState.ON_BOARD
    phone.get_by_role("button", name="Sign out").tap()
    expect(phone.get_by_label("Password")).to_be_visible()


def test_item_is_sent_and_put_in_by_keyboard_and_every_control_has_a_name(serve, page):
    served = serve(robots=BY_HAND)
    page.goto(served.url + "ward/Ward 1")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    for keys in ("emergency", "", "lab 7"):
        page.keyboard.press("Tab")
        page.keyboard.type(keys)
    expect(page.get_by_role("combobox", name="To")).to_have_value("emergency")
    page.keyboard.press("Enter")
    expect(page.get_by_role("region", name="Going from here")).to_contain_text("Item for emergency")
    served.bring_to_the_door("lab 7")
    button = page.get_by_role("alert").get_by_role("button", name="Confirm it is in: lab 7")
    expect(button).to_be_visible()

    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    roles = {"button", "link", "radio", "checkbox", "combobox", "textbox", "region", "heading"}
    names = [n["name"]["value"] for n in tree if n.get("role", {}).get("value") in roles]
    assert len(names) > 15
    assert all(name.strip() for name in names)

    for _ in names:
        if not button.evaluate("(button) => button === document.activeElement"):
            page.keyboard.press("Shift+Tab")
    expect(button).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("lab 7 is confirmed.")
    assert served.day.record.statuses["lab 7"].state == DeliveryState.ON_BOARD


def test_markup_in_places_ids_and_names_stays_text(serve, accounts, phone):
    place = f"{MARKUP}/{{1}}"
    places = three_wards_document()["places"] | {place: {"floor": "G", "x": 9, "y": 9}}
    accounts.add(MARKUP, "ward", place)
    served = serve(
        three_wards(places=places, categories={MARKUP: {}}), accounts.access(), robots=BY_HAND
    )
    phone.goto(served.url)
    sign_in(phone, MARKUP, "wrong, and shown again")
    expect(phone.get_by_role("alert")).to_be_visible()
    expect(phone.get_by_label("Name")).to_have_value(MARKUP)
    sign_in(phone, MARKUP)
    phone.get_by_label("What").select_option(MARKUP)
    phone.get_by_label("Order number").fill(MARKUP)
    phone.get_by_role("button", name="Order").tap()
    expect(phone.get_by_role("status")).to_have_text(f"Requested {MARKUP} for {place}.")
    served.bring_to_the_door(MARKUP)
    phone.get_by_role("button", name="Confirm I have it").tap()
    phone.locator("#today").get_by_role("button", name="History of").tap()
    expect(phone.locator("#events td:nth-child(3)")).to_have_text([MARKUP, "", MARKUP])
    assert (phone.locator("img").count(), phone.title().endswith(f"{place}: deliveries")) == (
        0,
        True,
    )
    assert phone.evaluate("() => document.documentElement.scrollWidth") <= 390
    phone.goto(served.url)
    expect(phone.get_by_role("navigation", name="Your places").get_by_role("link")).to_have_text(
        place
    )
    assert phone.locator("img").count() == 0


@pytest.mark.parametrize(
    ("eta", "on_time", "words"),
    [
        (START, 0.995, "Almost certainly on time"),
        (START, 0.9, "Very likely on time"),
        (START, 0.899, "Could be late: 8 in 10 are on time"),
        (START, 0.499, "Probably late"),
        (START, 0.001, "Almost certainly late"),
        (None, 0.0, "No time yet"),
    ],
)
def test_chance_in_words(eta, on_time, words):
    status = DeliveryStatus(Request("a", "ward_1"), DeliveryState.PLANNED, "", eta, on_time)
    assert outlook(status, START) == words
