"""Records that a person has ruled out: failed tows, and whatever a biologist has left out with a reason."""

from dataclasses import replace

import pandas as pd

from estimation.methods.common.warnings import WarningLog
from surveys.domain.cruise import CruiseTables

BY_CHOICE = "Left out by a biologist; the exclusions give the reasons."


def exclusions_of(cruise: CruiseTables, with_cufes: bool = False) -> list[dict[str, str]]:
    return [
        {"record": noun, "identifier": "/".join(row[:-1]), "reason": row[-1]}
        for noun, table, key in (
            ("tow", cruise.tows, ["tow"]),
            ("trawl", cruise.trawls, ["trawl"]),
            ("fish", cruise.fish, ["trawl", "fish"]),
            *[("sample", cruise.cufes, ["sample"])] * with_cufes,
        )
        if len(table)
        for row in table.loc[table.left_out.notna(), [*key, "left_out"]].itertuples(index=False)
    ]


def records_in_use(cruise: CruiseTables, warning_log: WarningLog) -> CruiseTables:
    """A tow that is left out stays, because its sea does. `densities.tow_counts` takes it as uncounted."""
    failed = cruise.tows.failed.fillna(False).astype(bool)
    warning_log.leave_out("tow", cruise.tows.tow[failed], "everything", "It is marked as failed.")
    chosen = exclusions_of(cruise)
    for noun, of in (("tow", "egg production"), ("trawl", "everything"), ("fish", "everything")):
        warning_log.leave_out(noun, (entry["identifier"] for entry in chosen if entry["record"] == noun), of, BY_CHOICE)
    trawls = cruise.trawls[cruise.trawls.left_out.isna()]
    fish = cruise.fish[cruise.fish.left_out.isna()]
    orphans = fish[~fish.trawl.isin(trawls.trawl)]
    warning_log.leave_out(
        "fish", map("/".join, zip(orphans.trawl, orphans.fish, strict=True)), "everything", "Its trawl is left out."
    )
    kept: dict[str, pd.DataFrame] = {"tows": cruise.tows[~failed], "trawls": trawls, "fish": fish.drop(orphans.index)}
    return replace(cruise, **{name: table.reset_index(drop=True) for name, table in kept.items()})
