import pytest
from hypothesis import settings

from epmsite.accounts.roles import Role
from surveys.domain.built_in_species import built_in_species

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def admin_user(db, django_user_model):
    """The first account, which has every role."""
    return django_user_model.objects.create_user("admin", password="password", roles=Role.values)


@pytest.fixture(scope="session")
def anchovy():
    return built_in_species()["northern-anchovy"]
