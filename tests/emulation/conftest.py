import pytest
from rigs import CASES, running


@pytest.fixture
def rig(request):
    with running(CASES[request.param]) as started:
        yield started
