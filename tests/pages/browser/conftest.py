"""A dashboard on loopback and a Chromium to use it with."""

import pytest

from tests.pages.browser.dashboard import Visitor, chromium, find_chromium, new_context, running_dashboard


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        pytest.skip(
            "No Chromium on the PATH. Install one, such as Debian's chromium, to run the browser tests."
        )
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def dashboard(browser):
    with running_dashboard() as url:
        yield url


@pytest.fixture(scope="session")
def context(browser):
    """Work belongs to a tab, so tests can share a context, and its cache of the dashboard's scripts."""
    return new_context(browser)


@pytest.fixture
def visit(browser, context, dashboard):
    """Opens the dashboard in a new tab. No visitor may see a traceback or call another host."""
    visitors = []

    def open_page(path="", url=dashboard, context=context, **options):
        visitors.append(Visitor(browser, url, path, context=context, **options))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.close()
    assert [url for visitor in visitors for url in visitor.outside_requests] == []
