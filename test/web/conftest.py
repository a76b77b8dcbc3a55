import pytest
from support.browser import chromium, watched_page
from support.served_day import ServedDay


@pytest.fixture(scope="package")
def browser():
    with chromium() as made:
        yield made


@pytest.fixture
def page(browser):
    with watched_page(browser) as made:
        yield made


@pytest.fixture
def serve():
    servers = []

    def start(*arguments, **options):
        servers.append(ServedDay(*arguments, **options))
        return servers[-1]

    yield start
    for server in servers:
        server.close()
