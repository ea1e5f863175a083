"""The identifiers that acceptances are stored under. A change to any of them reopens what users have accepted.

They name a record by its code and not its primary key, which changes when a cruise is moved.
"""

import hashlib
import json

from surveys.domain.plausibility.flags import Flag

# The checks that release 1 had, beside "counts". Their digests name the page that their findings linked to.
_RELEASED_CHECKS = ("tows", "land", "steaming", "times", "temperature", "length-weight", "gonads")
_RELEASED_ROUTES = {"tows": "tow", "trawls": "trawl", "fish": "fish"}


def digest_of_record(check: str, route: str, key: tuple[str, ...], values: object) -> str:
    """Return the digest of a finding about some values of a tow, a trawl or a fish, as release 1 made it."""
    return _digest([check, route, "/".join(key), values])


def digest_of_flag(flag: Flag) -> str:
    """Return the digest of a plausibility check's flag."""
    if flag.check == "counts" and flag.key is not None and isinstance(flag.values, list):
        staged_eggs, sorted_eggs = flag.values
        # Release 1 wrote a total of no eggs as 0, and any other total with a decimal point.
        return digest_of_record(flag.check, "stage", flag.key, [staged_eggs or 0, sorted_eggs])
    if flag.check in _RELEASED_CHECKS and flag.table in _RELEASED_ROUTES and flag.key is not None:
        return digest_of_record(flag.check, _RELEASED_ROUTES[flag.table], flag.key, flag.values)
    return _digest([flag.check, flag.table, flag.key, flag.columns[:1], flag.values])


def digest_for_species(digest: str, further_species: str) -> str:
    """Return the digest that a finding has for one species of a cruise, so that each accepts its own."""
    return _digest([further_species, digest]) if further_species else digest


def _digest(identity: list[object]) -> str:
    return hashlib.sha256(json.dumps(identity, default=str).encode()).hexdigest()
