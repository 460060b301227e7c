import json
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"


def pytest_collection_modifyitems(items):
    """The browser's tests go last: Playwright keeps an event loop running, beside which no other can start."""
    items.sort(key=lambda item: item.path.parent.name == "browser")


@pytest.fixture
def cases():
    return CASES


@pytest.fixture(params=json.loads((CASES / "bad" / "must-name.json").read_text()).items(), ids=lambda item: item[0])
def broken_file(request):
    """A path, and the words that its refusal must contain."""
    return CASES / "bad" / request.param[0], request.param[1]
