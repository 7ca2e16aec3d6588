import pytest
from browser import chromium
from web_app import Api, Tab, running


@pytest.fixture(scope="session")
def address():
    with running() as server:
        yield server.address


@pytest.fixture
def api(address):
    with Api(address) as client:
        yield client


# Playwright holds its thread's event loop while it is open, so it closes with each module.
@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def new_tab(browser, address):
    """Opens tabs of one browser. The test fails if any logs an error or asks another host."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    tabs = []

    def opened(at=address):
        tabs.append(Tab(context.new_page(), at))
        return tabs[-1]

    yield opened
    context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
