import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.store_fixtures"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real grammars and corpora, which are not part of the project."""
    folder = os.environ.get("SPEJDB_REFERENCE_DATA")
    if not folder:
        pytest.skip("SPEJDB_REFERENCE_DATA is not set")
    assert Path(folder).is_dir(), f"SPEJDB_REFERENCE_DATA names {folder}, which is not a folder"
    return Path(folder).resolve()
