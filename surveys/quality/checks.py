"""The checks on a cruise's quality page: the plausibility checks, and those of the laboratory's work.

They point at records, and change none.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

from epmsite.text import gettext_lazy
from surveys.domain.plausibility.registry import CHECKS
from surveys.models import Cruise
from surveys.quality import fish, tows
from surveys.quality.digests import digest_for_species
from surveys.quality.findings import Finding, Records
from surveys.quality.flag_findings import FlagFindings

# By the check's key, which is part of the digest of each stored acceptance, and so must not change.
TITLES = {key: check.title for key, check in CHECKS.items()} | {
    "labels": gettext_lazy("Labels that differ"),
    "unfinished-tows": gettext_lazy("Unfinished tows"),
    "unfinished-fish": gettext_lazy("Unfinished fish"),
}
_WORK_CHECKS = (tows.differing_labels, tows.unrepeated_tows, tows.unfinished_tows, fish.unfinished_fish)


@dataclass(frozen=True)
class FindingGroup:
    """The findings of one check. `key` is what the quality page's address takes as `?check=`."""

    key: str
    findings: list[Finding]

    @property
    def title(self) -> str:
        """The title of the check."""
        return TITLES[self.key]

    @property
    def bears_on_estimate(self) -> bool:
        """Whether any of the findings doubts a value that an estimate uses."""
        return any(finding.bears_on_estimate for finding in self.findings)


def findings_of(cruise: Cruise) -> dict[str, dict[str, Finding]]:
    """Run every check, and return its findings by their digests, under the check's key."""
    records = Records(cruise)
    findings: dict[str, dict[str, Finding]] = {key: {} for key in TITLES}
    for finding in chain(FlagFindings(records), *(find(records) for find in _WORK_CHECKS)):
        digest = digest_for_species(finding.digest, cruise.further_species)
        findings[finding.check][digest] = replace(finding, digest=digest, species_query=cruise.species_query)
    return findings


def grouped(findings: Iterable[Finding]) -> list[FindingGroup]:
    """Return findings by check, with what bears on the estimate first.

    A finding on a whole column leads its group, because it often explains the others.
    """
    groups = {key: FindingGroup(key, []) for key in TITLES}
    for finding in sorted(findings, key=lambda finding: (not finding.bears_on_estimate, finding.is_on_one_record)):
        groups[finding.check].findings.append(finding)
    return sorted((group for group in groups.values() if group.findings), key=lambda group: not group.bears_on_estimate)


def open_findings(cruise: Cruise) -> list[FindingGroup]:
    """Return the findings that nobody has accepted, by check. The checks that bear on the estimate come first."""
    accepted_digests = set(cruise.acceptances.values_list("finding", flat=True))
    findings = chain.from_iterable(by_digest.values() for by_digest in findings_of(cruise).values())
    return grouped(finding for finding in findings if finding.digest not in accepted_digests)
