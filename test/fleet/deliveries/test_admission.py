from support.days import CheckedDay
from support.sites import three_wards

from amr_scheduler.fleet.deliveries.status import DeliveryState


def test_place_is_admitted_as_it_is_typed_and_a_repeat_in_another_spelling_is_the_same():
    day = CheckedDay(three_wards())
    for typed in ("Ward 1", "ward_1", "WARD-1"):
        receipt = day.order("a", typed, origin="Pharmacy")
        assert receipt.status.state != DeliveryState.REJECTED
        assert receipt.status.request.destination == "ward_1"
