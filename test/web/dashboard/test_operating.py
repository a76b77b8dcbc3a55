"""The operator's page does what the command line does."""

from support.accounts import sign_in
from support.browser import expect
from support.served_day import BY_HAND
from support.sites import START, three_wards

from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.request import Request

NOTE = "<img src=x> by the <b>east</b> door"


def test_operator_confirms_settles_and_reads_an_old_history(serve, accounts, page):
    accounts.add("olga", "operator")
    served = serve(three_wards().with_robots(1), accounts.access(), robots=BY_HAND)
    served.day.submit(Request("first", "emergency", priority=2))
    served.day.submit(Request("second", "ward_2"))
    served.bring_to_the_door("first")
    page.goto(served.url)
    sign_in(page, "olga")
    page.get_by_role("button", name="Confirm first").click()
    expect(page.get_by_role("status")).to_have_text("first is confirmed.")
    served.day.network.out_of_contact.add("amr1")
    served.advance(1000)
    expect(page.locator("#promises tbody tr").first.locator("td").last).to_have_text("100.0%")

    page.get_by_role("button", name="Settle second").click()
    page.get_by_label("Outcome").select_option("failed")
    page.get_by_label("Note").fill(NOTE)
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("second is settled.")
    served.advance(1000)
    page.get_by_role("searchbox").fill("second")
    page.get_by_role("button", name="Look for this id in the journal").click()
    last = page.get_by_role("dialog").get_by_role("row").last
    expect(last).to_contain_text(f"settled by an operator: {NOTE}")
    expect(last).to_contain_text("olga")
    assert page.locator("img").count() == 0


def test_operator_closes_opens_and_takes_a_robot_out(serve, page):
    served = serve()
    page.goto(served.url)
    for name, until in (("ward_1", ""), ("east", "2027-03-01T09:00")):
        page.get_by_label("Way or place").select_option(name)
        page.get_by_label("Until, if known").fill(until)
        page.get_by_role("button", name="Close", exact=True).click()
        expect(page.get_by_role("status")).to_contain_text(f"{name} is closed")
    page.get_by_role("button", name="Take out amr2").click()
    expect(page.get_by_role("button", name="Put back amr2")).to_be_visible()
    expect(page.locator("#alerts")).to_contain_text("closed by an operator until 2027-03-01 09:00")
    expect(page.locator("#floors .elevator.closed")).to_have_count(3)
    expect(page.locator(".floor").filter(has_text="Floor 1").locator(".cross")).to_have_count(1)
    page.get_by_role("button", name="Open east").click()
    page.get_by_role("button", name="Open it").click()
    expect(page.get_by_role("status")).to_have_text("east is open.")
    fleet = served.day.fleet
    assert (fleet.closed, fleet.out_of_service) == (["place ward_1"], ["amr2"])


def test_thousand_requests_are_paged_and_what_needs_a_person_comes_first(serve, page):
    served = serve(three_wards().with_robots(40))
    for n in range(1000):
        state = DeliveryState.STRANDED if n == 700 else DeliveryState.PLANNED
        chance = 0.1 if n < 60 else 1.0
        status = DeliveryStatus(
            Request(f"rx-{n}", "ward_1"), state, "amr1", START + n, chance, deadline=START + n
        )
        served.day.board.hear_delivery(START, status)
    page.goto(served.url)
    names, pages = page.locator("#requests .id"), page.get_by_role("navigation", name="Pages")
    expect(names.first).to_have_text("rx-700")
    expect(pages).to_contain_text("1 to 50 of 1,000")
    page.get_by_role("button", name="Previous page").click()
    expect(names.last).to_have_text("rx-999")
    page.get_by_label("Which requests").select_option("risk")
    expect(pages).to_contain_text("1 to 50 of 61")
    page.get_by_label("Which requests").select_option("person")
    expect(names).to_have_text(["rx-700"])
