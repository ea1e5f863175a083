import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from epmsite.accounts.roles import Role
from epmsite.call_stack import call_with_room
from epmsite.cli import GARBAGE_COLLECTION_THRESHOLDS
from surveys.domain.built_in_species import built_in_species

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")
# As in the `epm` command.
gc.set_threshold(*GARBAGE_COLLECTION_THRESHOLDS)


def pytest_collection_finish():
    """Keep the modules and the collected tests, which last to the end, out of every search for garbage."""
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    """Run each test as pytest would, but on a roomy stack."""
    runner = item.config.pluginmanager.get_plugin("runner")
    return call_with_room(runner.pytest_runtest_protocol, item, nextitem)


@pytest.fixture(scope="session", autouse=True)
def _shared_figures():
    """EPM_TEST_FIGURES names a folder that starts empty, and that the other processes of this run use too."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        if folder := os.environ.get("EPM_TEST_FIGURES"):
            # Imported only now, because matplotlib is slow to import.
            from tests.shared_figures import share_figures

            share_figures(Path(folder), monkeypatch)
        yield


@pytest.fixture
def admin_user(db, django_user_model):
    """The first account, which has every role."""
    return django_user_model.objects.create_user("admin", password="password", roles=Role.values)


@pytest.fixture(scope="session")
def anchovy():
    return built_in_species()["northern-anchovy"]
