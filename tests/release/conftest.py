import pkgutil

import pytest

from tests.release.support import entry_point, serving, unpack_data_folder


@pytest.fixture(scope="session")
def released_folder(tmp_path_factory):
    """The data folder exactly as the release left it. It is only read."""
    return unpack_data_folder(tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="session")
def released_site(tmp_path_factory):
    """Today's code, serving a copy of the released data folder, once the queued jobs have ended."""
    with serving(unpack_data_folder(tmp_path_factory.mktemp("served"))) as site:
        yield site


@pytest.fixture
def epm(capsys):
    """Run an `epm` command that needs no database in this process. Checks its exit status and returns its output."""

    def run(*arguments, status=0):
        main = pkgutil.resolve_name(entry_point())
        try:
            actual_status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            actual_status = stop.code
        output = capsys.readouterr()
        assert actual_status == status, output.err
        return output.out

    return run
