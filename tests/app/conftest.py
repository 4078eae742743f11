import pytest

from tests.app.browser import Visitor, chromium, server


@pytest.fixture(scope="module")
def browser():
    with chromium() as one:
        yield one


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    with server(tmp_path_factory.mktemp("home")) as one:
        yield one


@pytest.fixture
def visit(browser, address):
    visitors = []

    def visiting(path="", at=address):
        visitors.append(Visitor(browser, at))
        return visitors[-1].open(path)

    yield visiting
    for visitor in visitors:
        visitor.check_clean()
        visitor.context.close()
