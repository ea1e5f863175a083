"""The version names the code, however the code arrived."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.version import Version

from estimation.models import Run, Study

ROOT = Path(__file__).parents[2]
# Late on 4 March where it was committed, and already 5 March in UTC.
COMMIT_TIME = "2031-03-04T23:30:00-03:00"


def git(folder, *arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    environment["GIT_COMMITTER_DATE"] = COMMIT_TIME
    return subprocess.check_output(["git", *identity, *arguments], cwd=folder, env=environment, text=True).strip()


def commit(folder):
    git(folder, "add", "--all")
    git(folder, "commit", "--quiet", "--allow-empty", "--message", "A change")


def version_in(folder, **variables):
    """Ask a new process, as a user who starts EPM from that folder would."""
    code = "from epmsite.version import program_version; print(program_version())"
    environment = os.environ | {"PYTHONPATH": str(folder)} | variables
    return subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=environment, text=True).strip()


def build(folder, target):
    command = [sys.executable, "-m", "hatchling", "build", "--target", target]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    (built,) = (folder / "dist").iterdir()
    return built


@pytest.fixture
def clone(tmp_path):
    """A repository with two commits, no tags, EPM's real build settings, and almost none of its code."""
    folder = tmp_path / "clone"
    for name in ("epmsite", "estimation", "surveys", "locale", "static", "templates"):
        (folder / name).mkdir(parents=True)
        (folder / name / "empty.txt").touch()
    (folder / "epmsite/__init__.py").touch()
    (folder / "manage.py").touch()
    (folder / "README.md").touch()
    for name in ("pyproject.toml", ".gitignore", ".gitattributes", "epmsite/version.py"):
        shutil.copy(ROOT / name, folder / name)
    (folder / ".git_archival.txt").write_text("$Format:%ct %H$\n")
    git(folder, "init", "--quiet")
    commit(folder)
    commit(folder)
    return folder


def test_a_clone_is_named_by_its_latest_commit(clone):
    before = version_in(clone)
    commit(clone)
    assert version_in(clone) == "0.2.20310305+g" + git(clone, "rev-parse", "HEAD")[:10]
    assert version_in(clone) != before


@pytest.mark.parametrize("name", ["estimation/empty.txt", "estimation/new.py", "templates/new.html"])
def test_an_uncommitted_change_to_the_program_shows(clone, name):
    clean = version_in(clone)
    (clone / name).write_text("# Changed")
    assert version_in(clone) == f"{clean}.dirty"


def test_changes_outside_the_program_do_not_show(clone):
    """The Dockerfile builds from a clone that lacks its docs and tests."""
    clean = version_in(clone)
    (clone / "README.md").unlink()
    (clone / "notes.txt").touch()
    assert version_in(clone) == clean


def test_a_shallow_clone_has_the_same_version(clone, tmp_path):
    git(tmp_path, "clone", "--quiet", "--depth", "1", clone.as_uri(), "shallow")
    assert version_in(tmp_path / "shallow") == version_in(clone)


def test_a_download_made_by_git_archive_has_the_same_version(clone, tmp_path):
    git(clone, "archive", "--output", tmp_path / "download.tar", "HEAD")
    shutil.unpack_archive(tmp_path / "download.tar", tmp_path / "download")
    assert version_in(tmp_path / "download") == version_in(clone)


def test_a_wheel_built_from_an_sdist_has_the_same_version(clone, tmp_path):
    expected = version_in(clone)
    shutil.unpack_archive(build(clone, "sdist"), tmp_path / "sdist")
    (source,) = (tmp_path / "sdist").iterdir()
    assert version_in(source) == expected

    shutil.unpack_archive(build(source, "wheel"), tmp_path / "installed", "zip")
    assert version_in(tmp_path / "installed") == expected


def test_a_copy_with_no_history_is_unknown_and_named_by_its_contents(clone):
    """The copy lies inside a repository, whose commit it must not borrow."""
    copy = shutil.copytree(clone, clone / "copy", ignore=shutil.ignore_patterns(".git"))
    first = version_in(copy)
    assert first.startswith("0.2.0+unknown.")

    (copy / ".git").mkdir()
    assert version_in(copy) == first

    (copy / "surveys/empty.txt").write_text("# Changed")
    assert version_in(copy) != first


def test_a_clone_is_unknown_where_git_is_not_installed(clone):
    assert version_in(clone, PATH="").startswith("0.2.0+unknown.")


def test_the_repository_of_a_git_hook_is_ignored(clone, tmp_path):
    assert version_in(clone, GIT_DIR=str(tmp_path)) == version_in(clone)


def test_every_form_is_a_valid_version_after_the_release_and_fits_its_columns(clone):
    versions = [version_in(clone), version_in(clone, PATH="")]
    (clone / "surveys/new.py").touch()
    versions.append(version_in(clone))
    max_length = min(model._meta.get_field("program_version").max_length for model in (Run, Study))
    for version in versions:
        assert str(Version(version)) == version
        assert Version(version) > Version("0.1.0")
        assert len(version) <= max_length
