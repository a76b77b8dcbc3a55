from amr_scheduler.msg import DeliveryRequest
from support.sites import THREE_WARDS


def test_feed_takes_the_reading_settings_as_parameters(graph, tmp_path):
    path = tmp_path / "requests.csv"
    path.write_bytes("id;Unit;weight\n药房;Ward 1;1,250\n".encode("gbk"))
    requests = graph.collect(DeliveryRequest, "delivery_requests")
    settings = {"encoding": "gbk", "decimal": "comma", "columns": "destination=Unit"}
    graph.start("feed", site=str(THREE_WARDS), requests=str(path), **settings)
    request = graph.wait_until(lambda: requests)[0]
    assert (request.id, request.destination, request.weight) == ("药房", "ward_1", 1.25)


def test_feed_needs_no_settings_for_a_plain_file(graph, tmp_path):
    path = tmp_path / "requests.csv"
    path.write_text("destination\nward_2\n")
    requests = graph.collect(DeliveryRequest, "delivery_requests")
    graph.start("feed", site=str(THREE_WARDS), requests=str(path))
    assert graph.wait_until(lambda: requests)[0].destination == "ward_2"
