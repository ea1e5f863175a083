"""The list of checks on a cruise's quality page. They point at records, and change none."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from epmsite.text import gettext_lazy
from surveys.models import Cruise
from surveys.quality import fish, hauls, tows
from surveys.quality.findings import Finding, Records


@dataclass(frozen=True)
class Check:
    """One check: its title, and the function that yields its findings."""

    title: str
    find: Callable[[Records], Iterator[Finding]]


# A check's key is part of the digest of each stored acceptance, and so must not change.
CHECKS = {
    "counts": Check(gettext_lazy("Counts that do not agree"), tows.unreconciled_counts),
    "labels": Check(gettext_lazy("Labels that differ"), tows.differing_labels),
    "tows": Check(gettext_lazy("Tows that fail a check"), tows.faulty_tows),
    "land": Check(gettext_lazy("Positions on land"), hauls.positions_on_land),
    "steaming": Check(gettext_lazy("Too far for the ship to have travelled"), hauls.impossible_steaming),
    "times": Check(gettext_lazy("Times outside the cruise"), hauls.times_outside_the_cruise),
    "temperature": Check(gettext_lazy("Temperature outliers"), tows.temperature_outliers),
    "length-weight": Check(gettext_lazy("Length–weight outliers"), fish.length_weight_outliers),
    "gonads": Check(gettext_lazy("Ovaries or testes as heavy as the fish"), fish.heavy_gonads),
    "unfinished-tows": Check(gettext_lazy("Unfinished tows"), tows.unfinished_tows),
    "unfinished-fish": Check(gettext_lazy("Unfinished fish"), fish.unfinished_fish),
}


def findings_of(cruise: Cruise) -> dict[str, dict[str, Finding]]:
    """Run every check, and return its findings by their digests, under the check's key."""
    records = Records(cruise)
    findings = {}
    for key, check in CHECKS.items():
        findings[key] = {finding.digest(key): finding for finding in check.find(records)}
    return findings
