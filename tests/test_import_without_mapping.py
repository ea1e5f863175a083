"""`epm import` of tables that have no cruise.toml, or that their mapping does not fit."""

import pytest

from epmsite.cli import main
from surveys.models import Cruise, Fish
from tests.surveys.files.layout_support import FISH, TOWS, TRAWLS

pytestmark = pytest.mark.django_db
CRUISE = ["--code", "x", "--species", "atlantic-mackerel", "--timezone", "UTC"]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.setattr("estimation.commands.import_cruise.open_database", lambda: None)
    monkeypatch.chdir(tmp_path)
    tables = {"tows.csv": TOWS, "trawls.csv": TRAWLS, "fish.csv": FISH}
    for name, text in tables.items():
        (tmp_path / name).write_text(text)
    return list(tables)


def test_plain_tables_are_read_by_their_headings(files, capsys):
    assert main(["import", *files]) == 1
    assert "give --code" in capsys.readouterr().err
    assert main(["import", "tows.csv", *CRUISE]) == 0
    assert main(["import", "trawls.csv", "fish.csv", "--code", "x", "--update"]) == 0
    assert sorted(Fish.objects.values_list("weight_g", flat=True)) == [110, 150, 220, 300, 330]


def test_a_table_that_the_mapping_does_not_fit_is_a_check(files, tmp_path, capsys):
    (tmp_path / "map.toml").write_text(
        'name = "m"\n[[file]]\nholds = "trawls"\nrecognise = ["trawl"]\n[file.columns]\ntrawl = "[trawl]"\n'
    )
    assert main(["import", "tows.csv", "trawls.csv", "--mapping", "map.toml", *CRUISE]) == 0
    assert "Check: tows.csv" in capsys.readouterr().out
    assert "does not fit the mapping" in str(Cruise.objects.get().import_notes)
