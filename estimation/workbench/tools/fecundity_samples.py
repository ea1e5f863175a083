"""The hydrated females and their tissue samples, from a user's table or from stored cruises."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from epmsite.text import as_message, message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EVERYTHING, records_in_use
from estimation.methods.common.results import RecordKind
from estimation.methods.common.survey import days_sampled
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.adults.wording import FECUNDITY_REGRESSION
from estimation.methods.daily.settings import Settings
from estimation.studies.exclusions import warn_of_cruise
from surveys.domain.cruise import CruiseTables

MIN_FEMALES = 5
MIN_DIFFERENT_WEIGHTS = 3
# The year of a row that has none. It is written to the workbook's data, so it is never translated.
NO_YEAR = "Not given"
# Counted batches never correlate with weight more closely than this.
_MAX_CORRELATION = 1 - 1e-7

NO_FISH = message_type("fecundity_study.no_fish", "The cruises have no fish.")
NO_BATCH = message_type(
    "fecundity_study.no_batch",
    "Row {row} needs batch_fecundity, or else all of gonad_weight_g, sample_weight_g and hydrated_oocytes.",
)
SEVERAL_WEIGHTS = message_type(
    "fecundity_study.several_weights", "Fish {fish} has more than one weight. Give each female a different name."
)
TOO_FEW_FEMALES = message_type(
    "fecundity_study.too_few_females",
    "The curves need the batches of {needed} hydrated females of different weights, but the data have {given}.",
)
NO_SCATTER = message_type(
    "fecundity_study.no_scatter",
    "The batches lie exactly on a line, as if they were calculated. The curves need counted batches, which scatter.",
)


class Batches(NamedTuple):
    """Measurements of batch fecundity."""

    # A row for each tissue sample: `female`, which is unique across years, and the `batch` that it alone gives.
    tissue_samples: pd.DataFrame
    # A row for each female: `fish`, `year`, `ovary_free_g`, her mean `batch` and her number of `samples`.
    females: pd.DataFrame


def rows_from_cruises(cruises: Sequence[CruiseTables], warning_log: WarningLog) -> pd.DataFrame:
    """Return the cruises' hydrated females as the rows of a user's table. A fish is named "cruise/trawl/fish"."""
    parts = [_rows_of_cruise(cruise, warning_log) for cruise in cruises if not cruise.fish.empty]
    if not parts:
        raise EstimateError(NO_FISH())
    return pd.concat(parts, ignore_index=True)


def _rows_of_cruise(cruise: CruiseTables, study_log: WarningLog) -> pd.DataFrame:
    cruise_log = WarningLog()
    cruise = records_in_use(cruise, cruise_log)
    females = prepare_adults(cruise, Settings(), cruise_log).batches
    # Most of what the estimator logs is about tows or about the other adult parameters.
    relevant_parts = (as_message(EVERYTHING), as_message(FECUNDITY_REGRESSION))
    unused = [entry for entry in cruise_log.left_out if entry.of in relevant_parts and entry.record != RecordKind.TOW]
    warn_of_cruise(study_log, cruise.code, WarningLog(left_out=unused))

    fish = cruise.fish.loc[females.index].assign(label=females.label, ovary_free_g=females.ovary_free_g)
    rows = fish.merge(cruise.ovary_samples, how="left", on=["trawl", "fish"])
    days = [time.date() for time in cruise.trawls.time.dropna()] or days_sampled(cruise)
    year = str(min(days).year) if days else cruise.code
    return rows.assign(fish=cruise.code + "/" + rows.label, year=year)


def batches_in(rows: pd.DataFrame) -> Batches:
    """Return the batches in rows of tissue samples or of whole females. Raises EstimateError if they allow no fit."""
    rows = rows.assign(year=rows.year.fillna(NO_YEAR))
    batch_of_sample = rows.hydrated_oocytes / rows.sample_weight_g * rows.gonad_weight_g
    # No cell holds a line break, so it separates the year from the name safely.
    rows = rows.assign(batch=rows.batch_fecundity.fillna(batch_of_sample), female=rows.year + "\n" + rows.fish)
    rows_without_batch = rows.index[rows.batch.isna()]
    if len(rows_without_batch):
        raise EstimateError(NO_BATCH(row=rows_without_batch[0]))
    by_female = rows.groupby("female", sort=False)
    ambiguous_fish = rows.fish[by_female.ovary_free_g.transform("nunique") > 1]
    if len(ambiguous_fish):
        raise EstimateError(SEVERAL_WEIGHTS(fish=ambiguous_fish.iloc[0]))

    females = by_female.agg(
        fish=("fish", "first"),
        year=("year", "first"),
        ovary_free_g=("ovary_free_g", "first"),
        batch=("batch", "mean"),
        samples=("batch", "size"),
    )
    if len(females) < MIN_FEMALES or females.ovary_free_g.nunique() < MIN_DIFFERENT_WEIGHTS:
        raise EstimateError(TOO_FEW_FEMALES(needed=MIN_FEMALES, given=len(females)))
    if females.batch.nunique() < 2 or abs(females.batch.corr(females.ovary_free_g)) > _MAX_CORRELATION:
        raise EstimateError(NO_SCATTER())
    return Batches(tissue_samples=rows[rows.batch_fecundity.isna()], females=females)
