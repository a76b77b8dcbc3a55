import pytest
from support.accounts import Accounts
from support.browser import chromium, watched_page
from support.served_day import ServedDay

# Most of a test's time would be spent waiting for the page's next look, and the next drawing.
HURRY = """{
  const later = setTimeout;
  window.setTimeout = (work, delay) => later(work, delay === 1000 ? 200 : delay);
}"""


@pytest.fixture(scope="package")
def browser():
    with chromium() as made:
        yield made


@pytest.fixture
def page(browser):
    with watched_page(browser) as made:
        made.add_init_script(HURRY)
        yield made


@pytest.fixture
def phone(browser):
    screen = {"width": 390, "height": 844}
    with watched_page(browser, viewport=screen, is_mobile=True, has_touch=True) as made:
        made.add_init_script(HURRY)
        yield made


@pytest.fixture
def accounts(tmp_path, monkeypatch):
    # The real cost would be most of these tests' time. One test puts it back.
    monkeypatch.setattr("amr_scheduler.web.dashboard.accounts.hashes._COST", (10, 8, 1))
    return Accounts(tmp_path)


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setattr("amr_scheduler.web.dashboard.shared_answers._LONGEST", 0.1)
    servers = []

    def start(*arguments, **options):
        servers.append(ServedDay(*arguments, **options))
        return servers[-1]

    yield start
    for server in servers:
        server.close()
