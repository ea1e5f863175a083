import pytest
from babel.messages.pofile import read_po

from scripts.extract_messages import write_templates


@pytest.fixture(scope="session")
def catalogues(tmp_path_factory):
    """What a translator would be given: the .pot files as they are written, by domain."""
    by_domain = {}
    for path in write_templates(tmp_path_factory.mktemp("templates")):
        with path.open("rb") as file:
            by_domain[path.stem] = read_po(file)
    return by_domain
