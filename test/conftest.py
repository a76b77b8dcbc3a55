import pytest
from hypothesis import HealthCheck, settings
from support.rig import Rig

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture
def rig():
    return Rig()
