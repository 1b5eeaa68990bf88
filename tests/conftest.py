import math
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from hacproof.fast import fallback

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    """Small inputs reach their kernels at a moment that depends on the clock. Here the slow tests always take them."""
    fallback._seconds_in_numpy = math.inf if item.get_closest_marker("thorough") else -math.inf


@pytest.fixture(scope="session")
def shared():
    """The folder of real data sets and recorded results that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "recorded" / "cases.json").exists():
        pytest.skip("the shared data folder is not beside this checkout")
    return folder
