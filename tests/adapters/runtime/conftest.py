import pytest

from tests.live import live_twin, twin_without_cranes
from tests.mosquitto import Mosquitto


@pytest.fixture
def broker(tmp_path):
    config = "allow_anonymous true\npersistence true\nmax_queued_messages 100000"
    with Mosquitto(tmp_path, config) as broker:
        yield broker


@pytest.fixture
def twin(tmp_path, broker):
    return lambda **options: live_twin(tmp_path / "data", 300, broker_port=broker.port, **options)


@pytest.fixture
def desk_twin(tmp_path, broker):
    """For what needs no crane to move. It starts in a fraction of the time."""
    return lambda data="data", **options: twin_without_cranes(tmp_path / data, broker, **options)
