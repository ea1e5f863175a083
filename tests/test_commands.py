import json
import os
import re
import subprocess
import sys
import urllib.request
from dataclasses import replace

import pytest
import shapely
from pypdf import PdfReader

from epmsite.cli import main
from estimation.api import read_cruise
from surveys.domain.shoreline import land_within
from tests.support import edited, simulated, write_folder

EPM = [sys.executable, "-c", "import sys, epmsite.cli; sys.exit(epmsite.cli.main())"]


@pytest.fixture
def folder(tmp_path):
    return str(write_folder(tmp_path / "cruise", simulated()))


@pytest.fixture
def installation(tmp_path):
    kept = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "DJANGO_SETTINGS_MODULE")}
    return kept | {"EPM_DATA_DIR": str(tmp_path / "data")}


def test_json_has_a_line_for_each_cruise_and_a_failure_stops_no_other(folder, tmp_path, capsys):
    assert main(["estimate", str(tmp_path / "absent"), folder, "--preset", "classic", "--json"]) == 1
    failed, result = map(json.loads, capsys.readouterr().out.splitlines())
    assert (failed["cruise"], set(failed)) == ("absent", {"cruise", "error"})
    assert (result["cruise"], result["preset"], result["regions"][0]["name"]) == ("simulated-1", "classic", "All")
    biomass = result["total"]["biomass_t"]
    assert set(biomass) == {"estimate", "se", "cv", "low", "high"}
    assert biomass["high"] == pytest.approx(biomass["estimate"] * (1 + 1.96 * biomass["cv"]), rel=1e-4)


def test_set_overrules_the_cruises_settings(tmp_path, capsys):
    folder = write_folder(tmp_path, replace(simulated(), settings={"max_age_h": 50, "ageing": "night"}))
    assert main(["estimate", str(folder), "--json", "--set", "max_age_h=48", "--set", "day_0_correction=no"]) == 0
    settings = json.loads(capsys.readouterr().out)["settings"]
    assert (settings["max_age_h"], settings["ageing"], settings["day_0_correction"]) == (48, "night", False)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("max_age=3", "Did you mean max_age_h"),
        ("ageing=old", "stage_window, night"),
        ("net_retention=nan", "from 0.01 to 1"),
    ],
)
def test_a_bad_setting_is_explained(folder, capsys, setting, message):
    with pytest.raises(SystemExit):
        main(["estimate", folder, "--set", setting])
    assert message in capsys.readouterr().err


def test_text_tables_and_pdf_keep_users_text_as_text(tmp_path, capsys):
    markup = '=1+1 #panic("x") $a_{$ <b>'
    cruise = edited(
        replace(simulated(), name=markup),
        tows=lambda tows: tows.assign(region=[markup if n % 2 else "_B" for n in tows.index]),
    )
    folder = write_folder(tmp_path / "cruise", cruise)
    assert main(["estimate", str(folder), "--tables", str(tmp_path / "out"), "--pdf", str(tmp_path / "r.pdf")]) == 0
    biomass = re.search(r"Spawning biomass: ([\d,]+ t)", capsys.readouterr().out)[1]
    pages = [page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages]
    assert biomass in pages[0]
    assert markup in pages[0]
    assert all("SIMULATED DATA" in page for page in pages)
    for heading in ("Biomass by region", "Egg mortality curve: _B", "Batch fecundity", "eggs and strata", "not used"):
        assert heading in "".join(pages)
    assert "\n\"'=1+1" in (tmp_path / "out" / "parameters.csv").read_text()


def test_simulate_is_seeded_at_sea_and_overwrites_nothing(tmp_path, capsys):
    for name, seed in (("a", "5"), ("b", "5"), ("c", "6")):
        assert main(["simulate", str(tmp_path / name), "--seed", seed, "--tows", "300", "--trawls", "9"]) == 0
    a, b, c = (read_cruise(tmp_path / name) for name in "abc")
    assert a.tows.equals(b.tows)
    assert not a.tows.equals(c.tows)
    assert (a.simulated, len(a.tows), len(a.trawls)) == (True, 300, 9)
    for places in (a.tows, a.trawls):
        assert places.latitude.between(32.5, 42).all()
        assert not shapely.contains_xy(land_within(-130, 30, -115, 43), places.longitude, places.latitude).any()
    assert main(["simulate", str(tmp_path / "a")]) == 1
    assert "is in use" in capsys.readouterr().err


def test_estimate_needs_no_database(folder, installation, tmp_path):
    done = subprocess.run([*EPM, "estimate", folder], env=installation, capture_output=True, text=True, check=True)
    assert "Spawning biomass" in done.stdout
    assert not (tmp_path / "data").exists()


def test_import_into_a_new_installation(folder, installation):
    first, again, renamed = (
        subprocess.run([*EPM, "import", folder, *more], env=installation, capture_output=True, text=True, check=False)
        for more in ([], [], ["--code", "copy"])
    )
    assert (first.returncode, again.returncode, renamed.returncode) == (0, 0, 0)
    assert "Added 200 tows" in first.stdout
    assert "already stored" in again.stdout


def test_the_first_start_prints_a_working_link(installation, tmp_path):
    with subprocess.Popen(
        [*EPM, "serve", "--port", "0"], env=installation, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            link = next(line.strip() for line in server.stdout if "/setup/" in line)
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with opener.open(link) as page:
                assert b"Create the administrator" in page.read()
                assert page.headers["Server"] == "waitress"
            with opener.open(link.split("setup/")[0] + "static/plotly/plotly.min.js") as script:
                assert b"plotly.js" in script.read(300)
        finally:
            server.terminate()
    assert (tmp_path / "data" / "secret_key").stat().st_mode & 0o077 == 0
