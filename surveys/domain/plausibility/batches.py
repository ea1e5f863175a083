"""Checks of batch fecundity, and of the ovary samples that it is calculated from."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type, sentences
from surveys.domain.plausibility.flags import Check, Flag, Severity
from surveys.domain.plausibility.ranges import Range, range_of
from surveys.domain.plausibility.records import BoolArray, FloatArray, where
from surveys.domain.plausibility.robust import is_outlying_ratio, median, rounded
from surveys.domain.plausibility.survey import Survey

# No fish with pelagic eggs spawns fewer at a time.
MIN_BATCH = 20
# A female's eggs per gram are an outlier only beyond this factor from the median, and with at least this many batches.
MIN_OUTLIER_FACTOR = 3.5
MIN_BATCHES = 6
# A pelagic egg of 0.5 to 3 mm weighs 0.07 to 14 mg, so any species has about this many in a gram of ripe ovary.
EGGS_PER_G_OF_OVARY = Range(40, 20_000)
# Balances round, so the samples of an ovary may add up to this much more than its weight.
WEIGHING_TOLERANCE = 1.05
# The samples of one ovary disagree if their oocytes per gram differ by this factor, and the count is not mere chance.
MAX_SAMPLE_FACTOR = 4
MIN_EXPECTED_OOCYTES = 20

ZERO_BATCH = message_type(
    "batch.zero", "“Batch fecundity” (batch_fecundity) is 0. If the batch was not counted, leave it blank."
)
ZERO_BATCHES = message_type(
    "batch.zeros",
    "“Batch fecundity” (batch_fecundity) is 0 in {count:,} fish. If a batch was not counted, leave it blank.",
)
NOT_HYDRATED = message_type(
    "batch.not_hydrated", "The female has a batch fecundity, but she is recorded as not hydrated."
)
MOSTLY_NOT_HYDRATED = message_type(
    "batch.mostly_not_hydrated",
    "Most females that have a batch fecundity are recorded as not hydrated. "
    "Check “Hydrated” (hydrated) and “Batch fecundity” (batch_fecundity).",
)
TINY_BATCH = message_type("batch.tiny", "The batch fecundity is only {batch:,.10g}. It must be the number of eggs.")
EGGS_PER_G = message_type(
    "batch.eggs_per_g",
    "A batch fecundity of {batch:,.10g} in a female of {weight_g:,.10g} g is {eggs_per_g:,.10g} eggs/g. "
    "The plausible range is {low:,.10g} to {high:,.10g} eggs/g.",
)
UNUSUAL_EGGS_PER_G = message_type(
    "batch.unusual",
    "A batch fecundity of {batch:,.10g} in a female of {weight_g:,.10g} g is {eggs_per_g:,.10g} eggs/g. "
    "The median of the females is {median:,.10g} eggs/g.",
)
COLUMN_EGGS_PER_G = message_type(
    "batch.column",
    "{column} gives a typical batch of {batch:,.10g} eggs, or {eggs_per_g:,.10g} eggs for each gram of “Weight” "
    "(weight_g). The plausible range is {low:,.10g} to {high:,.10g} eggs/g.",
)
AGAINST_OVARIES = message_type(
    "batch.against_ovaries",
    "A typical batch has {per_g:,.10g} eggs for each gram of ovary, but {low:,.10g} to {high:,.10g} is plausible for "
    "pelagic eggs.",
)
CHECK_BATCHES = message_type(
    "batch.check_batches",
    "“Batch fecundity” (batch_fecundity) must be all the eggs of one batch, and “Gonad weight” (gonad_weight_g) must "
    "be in grams.",
)
IN_THOUSANDS = message_type(
    "batch.in_thousands",
    "The batches look like thousands of eggs. A point or a comma for thousands may have been read as a decimal mark.",
)
CHECK_UNITS = message_type("batch.check_units", "Check the unit and the decimal mark of both columns.")
CHECK_SAMPLES = message_type(
    "batch.check_samples",
    "Check the ovary samples: “Sample weight” (sample_weight_g) and “Gonad weight” (gonad_weight_g) must be in grams.",
)
HEAVY_SAMPLES = message_type(
    "ovary_sample.heavy", "The tissue samples weigh {sample_g:,.10g} g, but the whole ovary weighs {ovary_g:,.10g} g."
)
HEAVY_SAMPLES_COLUMN = message_type(
    "ovary_sample.heavy_column",
    "In most females, the tissue samples weigh more than the whole ovary. “Sample weight” (sample_weight_g) may be in "
    "milligrams, or swapped with “Hydrated oocytes” (hydrated_oocytes). It must be in grams.",
)
SAMPLES_DISAGREE = message_type(
    "ovary_sample.disagree",
    "One tissue sample has {low:,.10g} hydrated oocytes per gram, and another from the same ovary has {high:,.10g}.",
)

_SAMPLE_COLUMNS = ("sample_weight_g", "hydrated_oocytes")


def _sum_by_fish(survey: Survey, sample_values: FloatArray) -> FloatArray:
    has_fish = (survey.fish_of_sample >= 0) & np.isfinite(sample_values)
    return np.bincount(survey.fish_of_sample[has_fish], sample_values[has_fish], len(survey.fish)).astype(float)


def _oocytes_per_g(survey: Survey) -> FloatArray:
    return survey.ovary_samples["hydrated_oocytes"] / survey.ovary_samples["sample_weight_g"]


def _batches(survey: Survey) -> FloatArray:
    """Return each fish's batch: as given, or else from her ovary samples."""
    per_g = _oocytes_per_g(survey)
    mean_per_g = _sum_by_fish(survey, per_g) / _sum_by_fish(survey, 0 * per_g + 1)
    given = survey.fish["batch_fecundity"]
    return np.where(np.isnan(given), mean_per_g * survey.fish["gonad_weight_g"], given)


def _sample_values(survey: Survey, indices: list[int]) -> list[float]:
    return sorted(survey.ovary_samples.value(index, name) or 0.0 for index in indices for name in _SAMPLE_COLUMNS)


def _faulty_samples(survey: Survey) -> Iterator[Flag]:
    samples = survey.ovary_samples
    if not len(samples):
        return
    ovary_g = survey.fish["gonad_weight_g"]
    sample_g = _sum_by_fish(survey, samples["sample_weight_g"])
    is_too_heavy = sample_g > WEIGHING_TOLERANCE * ovary_g
    if survey.is_most(is_too_heavy, (sample_g > 0) & np.isfinite(ovary_g)):
        yield samples.column_flag(_SAMPLE_COLUMNS, HEAVY_SAMPLES_COLUMN(), spoils=True)
    indices_by_key: dict[object, list[int]] = {}
    for index, key in enumerate(samples.keys):
        indices_by_key.setdefault(key, []).append(index)
    all_per_g = _oocytes_per_g(survey)
    for indices in indices_by_key.values():
        first = indices[0]
        fish = survey.fish_of_sample[first]
        per_g = all_per_g[indices]
        if fish >= 0 and is_too_heavy[fish]:
            message = HEAVY_SAMPLES(sample_g=round(sample_g[fish], 6), ovary_g=ovary_g[fish])
            heaviest = indices[samples["sample_weight_g"][indices].argmax()]
            values = [samples.value(heaviest, "sample_weight_g"), float(ovary_g[fish])]
            yield samples.flag(heaviest, ["sample_weight_g"], message, Severity.IMPOSSIBLE, values)
            continue
        expected_in_poorest = per_g.max() * samples["sample_weight_g"][indices[per_g.argmin()]]
        if per_g.max() > MAX_SAMPLE_FACTOR * per_g.min() and expected_in_poorest >= MIN_EXPECTED_OOCYTES:
            message = SAMPLES_DISAGREE(low=rounded(per_g.min()), high=rounded(per_g.max()))
            yield samples.flag(first, _SAMPLE_COLUMNS, message, values=_sample_values(survey, indices))


def _batches_that_should_be_blank(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    given = fish["batch_fecundity"]
    is_zero = given == 0
    if survey.is_most(is_zero, np.isfinite(given)):
        yield fish.column_flag(["batch_fecundity"], ZERO_BATCHES(count=is_zero.sum()))
    else:
        for index in where(is_zero):
            yield fish.flag(index, ["batch_fecundity"], ZERO_BATCH(), Severity.IMPOSSIBLE)

    has_batch = _batches(survey) > 0
    is_not_hydrated = has_batch & (fish["hydrated"] == 0) & (fish["oocyte_class"] != "hydrated")
    if survey.is_most(is_not_hydrated, has_batch):
        yield fish.column_flag(["hydrated", "batch_fecundity"], MOSTLY_NOT_HYDRATED())
    else:
        for index in where(is_not_hydrated):
            yield fish.flag(index, ["hydrated", "batch_fecundity"], NOT_HYDRATED())


def _implausible_batches(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    is_given = np.isfinite(fish["batch_fecundity"])
    batches = np.where(fish["batch_fecundity"] == 0, np.nan, _batches(survey))
    eggs_per_g = batches / fish["weight_g"]
    low, high, _ = plausible = range_of(survey.species, "eggs_per_g")
    is_out = plausible.excludes(eggs_per_g)
    is_tiny = batches < MIN_BATCH
    if survey.is_most(is_out | is_tiny, np.isfinite(batches)) and np.isfinite(eggs_per_g).any():
        yield _column_of_batches(survey, batches, is_out | is_tiny)
        return
    per_g_of_ovary = median(batches / fish["gonad_weight_g"], MIN_BATCHES)
    if survey.is_whole and EGGS_PER_G_OF_OVARY.excludes(per_g_of_ovary):
        message = AGAINST_OVARIES(
            per_g=rounded(per_g_of_ovary), low=EGGS_PER_G_OF_OVARY.low, high=EGGS_PER_G_OF_OVARY.high
        )
        if is_given.any():
            yield fish.column_flag(["batch_fecundity", "gonad_weight_g"], sentences(message, CHECK_BATCHES()))
        else:
            yield survey.ovary_samples.column_flag(_SAMPLE_COLUMNS, sentences(message, CHECK_SAMPLES()))

    usual = median(eggs_per_g, MIN_BATCHES)
    is_unusual = is_outlying_ratio(eggs_per_g / usual, MIN_OUTLIER_FACTOR)
    for index in where(is_out | is_tiny | is_unusual):
        batch = batches[index] if is_given[index] else rounded(batches[index])
        facts = {"batch": batch, "weight_g": fish["weight_g"][index], "eggs_per_g": rounded(eggs_per_g[index])}
        if is_out[index]:
            message = EGGS_PER_G(**facts, low=low, high=high)
        elif is_tiny[index]:
            message = TINY_BATCH(batch=batch)
        else:
            message = UNUSUAL_EGGS_PER_G(**facts, median=rounded(usual))
        if is_given[index]:
            yield fish.flag(index, ["batch_fecundity", "weight_g"], message)
        else:
            samples = where(survey.fish_of_sample == index)
            values = [*_sample_values(survey, samples), *fish.row(index, ("weight_g", "gonad_weight_g")).values()]
            message = sentences(message, CHECK_SAMPLES())
            yield survey.ovary_samples.flag(samples[0], _SAMPLE_COLUMNS, message, values=values)


def _column_of_batches(survey: Survey, batches: FloatArray, is_faulty: BoolArray) -> Flag:
    is_from_samples = np.isnan(survey.fish["batch_fecundity"][is_faulty]).all()
    plausible = range_of(survey.species, "eggs_per_g")
    usual = median((batches / survey.fish["weight_g"])[is_faulty])
    records = survey.ovary_samples if is_from_samples else survey.fish
    columns = _SAMPLE_COLUMNS[::-1] if is_from_samples else ("batch_fecundity", "weight_g")
    fact = COLUMN_EGGS_PER_G(
        column=records.label(columns[0]),
        batch=rounded(median(batches[is_faulty])),
        eggs_per_g=rounded(usual),
        low=plausible.low,
        high=plausible.high,
    )
    if is_from_samples:
        cause = CHECK_SAMPLES
    else:
        cause = IN_THOUSANDS if usual < 1 and plausible.holds(1000 * usual) else CHECK_UNITS
    return records.column_flag(
        columns, sentences(fact, survey.which_fish(is_faulty, np.isfinite(batches)), cause()), spoils=True
    )


SAMPLES = Check(
    "ovary_sample",
    gettext_lazy("Implausible ovary samples"),
    gettext_lazy("Some tissue samples do not fit the ovary that they came from."),
    _faulty_samples,
    at_entry=("ovary_samples",),
)
UNCOUNTED_BATCHES = Check(
    "batch_not_countable",
    gettext_lazy("Batches of 0, or of females that are not hydrated"),
    gettext_lazy("Some batch fecundities are 0, or are of females that are not hydrated."),
    _batches_that_should_be_blank,
    at_entry=("fish", "ovary_samples"),
)
BATCHES = Check(
    "batch_size",
    gettext_lazy("Implausible batch fecundities"),
    gettext_lazy("Some batch fecundities are not plausible for the weight of the female."),
    _implausible_batches,
    at_entry=("fish", "ovary_samples"),
)
