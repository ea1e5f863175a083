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
    # Whether a finding doubts a value that an estimate uses. Unfinished work does not: an estimate reports that.
    bears_on_estimate: bool = True


@dataclass(frozen=True)
class FindingGroup:
    """The findings of one check. `key` is what the quality page's address takes as `?check=`."""

    key: str
    title: str
    bears_on_estimate: bool
    findings: list[Finding]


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
    "unfinished-tows": Check(gettext_lazy("Unfinished tows"), tows.unfinished_tows, bears_on_estimate=False),
    "unfinished-fish": Check(gettext_lazy("Unfinished fish"), fish.unfinished_fish, bears_on_estimate=False),
}


def findings_of(cruise: Cruise) -> dict[str, dict[str, Finding]]:
    """Run every check, and return its findings by their digests, under the check's key."""
    records = Records(cruise)
    findings = {}
    for key, check in CHECKS.items():
        findings[key] = {finding.digest(key): finding for finding in check.find(records)}
    return findings


def open_findings(cruise: Cruise) -> list[FindingGroup]:
    """Return the findings that nobody has accepted, by check. The checks that bear on the estimate come first."""
    accepted_digests = set(cruise.acceptances.values_list("finding", flat=True))
    groups = []
    for key, findings in findings_of(cruise).items():
        still_open = [finding for digest, finding in findings.items() if digest not in accepted_digests]
        if still_open:
            groups.append(FindingGroup(key, CHECKS[key].title, CHECKS[key].bears_on_estimate, still_open))
    return sorted(groups, key=lambda group: not group.bears_on_estimate)
