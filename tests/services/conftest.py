import pytest

from tests.services.imitation import Mirror


@pytest.fixture
def mirror(shared, monkeypatch):
    """The imitations of all the services, to which every request of a service then goes."""
    with Mirror(shared) as serving:
        monkeypatch.setenv("SEAROOM_MIRROR", serving.url)
        yield serving
