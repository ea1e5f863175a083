"""How `epm` finds its subcommands."""

import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from epmsite.cli import main
from estimation.methods import registry

pytestmark = pytest.mark.one_database

LIST_MODULES = """
import sys
from epmsite.cli import main
try:
    main(sys.argv[1:])
except SystemExit:
    print(*sys.modules, file=sys.stderr)
"""


def modules_imported_by(*words):
    process = subprocess.run([sys.executable, "-c", LIST_MODULES, *words], capture_output=True, text=True, check=True)
    return set(process.stderr.split())


def help_of(capsys, *words):
    with pytest.raises(SystemExit) as stop:
        main([*words, "--help"])
    assert stop.value.code == 0
    return " ".join(capsys.readouterr().out.split())


def test_a_method_in_the_registry_gets_its_own_command(monkeypatch, capsys):
    toy = replace(registry.METHODS["season"], description="Counts 100% of the eggs.")
    monkeypatch.setitem(sys.modules, "estimation.methods.toy.method", SimpleNamespace(METHOD=toy))
    monkeypatch.setitem(registry.FOLDERS, "toy", "toy")
    listing = help_of(capsys)
    assert "toy Counts 100% of the eggs." in listing
    assert registry.METHODS["daily"].description not in listing
    own_help = help_of(capsys, "toy")
    assert "usage: epm toy" in own_help
    assert "Counts 100% of the eggs." in own_help
    assert "--json" in own_help


def test_an_unknown_command_lists_them_all(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["daily"])
    assert stop.value.code == 2
    error = capsys.readouterr().err
    assert all(name in error for name in ("estimate", "cufes", "historical", "season", "restore"))


def test_estimate_imports_neither_django_nor_the_other_methods():
    modules = modules_imported_by("estimate", "--help")
    assert "estimation.commands.estimate" in modules
    other_methods = {f"estimation.methods.{name}.method" for name in ("cufes", "historical", "seasonal")}
    assert not modules & {"django", "estimation.commands.catalogue", *other_methods}


def test_the_version_is_printed_without_importing_the_apps():
    modules = modules_imported_by("--version")
    assert "epmsite.version" in modules
    assert not modules & {"django", "numpy", "surveys", "estimation"}
