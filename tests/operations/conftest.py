import os

import pytest

from benchmarks.installation import installation


@pytest.fixture
def site():
    """On the database that the tests run on."""
    with installation(os.environ.get("DATABASE_URL", "")) as found:
        yield found


@pytest.fixture
def laptop():
    with installation() as found:
        yield found
