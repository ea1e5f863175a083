"""What the results of the CUFES, historical and seasonal methods have in common."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from estimation.methods.common.exclusions import exclusions_of
from estimation.methods.common.warnings import EstimateError, WarningLog, listed
from surveys.domain.cruise import CruiseTables

# The share done, and what is being done.
OnProgress = Callable[[float, str], None]


def refuse_mixed(cruises: Sequence[CruiseTables]) -> None:
    if not cruises:
        raise EstimateError("There is no cruise to analyse.")
    first, codes = cruises[0], [cruise.code for cruise in cruises]
    if twice := [code for code in dict.fromkeys(codes) if codes.count(code) > 1]:
        raise EstimateError(f"Cruise {listed(twice)} is there twice.")
    for cruise in cruises:
        if cruise.species.key != first.species.key:
            raise EstimateError(
                f"Cruise {cruise.code} is of {cruise.species.name}, and {first.code} of {first.species.name}."
            )
        if cruise.simulated != first.simulated:
            raise EstimateError(
                f"Only one of cruises {first.code} and {cruise.code} is simulated. They cannot be mixed."
            )


def days_sampled(cruise: CruiseTables) -> list[date]:
    return [time.date() for table in (cruise.tows, cruise.cufes) for time in table.time.dropna()]


def gather(warning_log: WarningLog, of_cruise: WarningLog, code: str) -> None:
    """Add one cruise's remarks to those of several."""
    for warning in of_cruise.warnings:
        warning_log.warn(warning["code"], f"Cruise {code}: {warning['message']}")
    for entry in of_cruise.left_out:
        warning_log.leave_out(
            entry["record"], (f"{code}/{n}" for n in entry["identifiers"]), entry["of"], entry["reason"]
        )


def common_findings(cruises: Sequence[CruiseTables], warning_log: WarningLog) -> dict[str, Any]:
    first, days = cruises[0], [day for cruise in cruises for day in days_sampled(cruise)]
    for note in dict.fromkeys(note for cruise in cruises for note in cruise.notes):
        warning_log.warn("file_note", str(note))
    if differing := [cruise.code for cruise in cruises if cruise.species != first.species]:
        warning_log.warn("profiles_differ", f"The species' profile of {listed(differing)} is not that of {first.code}.")
    left_out: dict[tuple[str, ...], dict[str, Any]] = {}
    for entry in warning_log.left_out:
        same = left_out.setdefault((entry["record"], entry["of"], entry["reason"]), entry)
        if same is not entry:
            same.update(count=same["count"] + entry["count"], identifiers=same["identifiers"] + entry["identifiers"])
    return {
        "missing": warning_log.missing,
        "warnings": warning_log.warnings,
        "left_out": list(left_out.values()),
        "exclusions": [
            entry | {"identifier": f"{cruise.code}/" * (len(cruises) > 1) + entry["identifier"]}
            for cruise in cruises
            for entry in exclusions_of(cruise, with_cufes=len(cruises) == 1)
        ],
        "survey": {
            "species": first.species.name,
            "simulated": first.simulated,
            "truth": first.truth,
            "first_tow": min(days).isoformat() if days else None,
            "last_tow": max(days).isoformat() if days else None,
            "cruises": [cruise.code for cruise in cruises],
            "tows": sum(len(cruise.tows) for cruise in cruises),
        },
    }
