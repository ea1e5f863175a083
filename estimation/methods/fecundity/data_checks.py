"""What the estimate of realised fecundity lacks, and the reasons to doubt it."""

import math

import pandas as pd

from epmsite.text import gettext_lazy, listed, message_type, plural_message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.fecundity.averages import Averages
from estimation.methods.fecundity.result import FemaleCounts
from estimation.methods.fecundity.screening import INTENSITY, POTENTIAL, PREVALENCE
from estimation.methods.fecundity.settings import SPECIES_CONSTANTS, FecunditySettings
from surveys.domain.plausibility.ranges import Range
from surveys.domain.species import Species

# A part needs this many females to have an error at all.
MIN_FEMALES = 2
# With fewer females or hauls than these, a bootstrap is itself uncertain.
FEW_FEMALES = 20
FEW_HAULS = 8
# A loss of more than this share of the potential fecundity more often shows a wrong unit.
MAX_USUAL_LOSS = 0.5
# For Atlantic mackerel. The limits are our own: about 2 and 10 times either side of the 2022 values of WGMEGS.
MACKEREL_FECUNDITY_PER_G = Range(600, 2600)
MACKEREL_INTENSITY_PER_G = Range(2, 200)
# If more than this share of the counted females have no haul, the error between hauls is not to be trusted.
MAX_SHARE_WITHOUT_HAUL = 0.2

# The codes of the warnings that put the estimate in doubt, each with its sentence for a summary.
SERIOUS_WARNINGS = {
    "mackerel_constants": gettext_lazy("Limits and constants of Atlantic mackerel were used for another species."),
    "females_lost": gettext_lazy("Many of the females for realised fecundity could not be used."),
    "few_females": gettext_lazy("Realised fecundity rests on few females."),
    "few_female_hauls": gettext_lazy("The females for realised fecundity are from few hauls."),
    "repeated_females": gettext_lazy("Some females seem to be in two cruises."),
    "females_gain_unknown": gettext_lazy("Fecundity is for preserved weight, and not for live weight."),
    "no_atretic_female": gettext_lazy("No atresia was found, so no loss was subtracted."),
    "all_atretic": gettext_lazy("Every spawning female is recorded as atretic."),
    "large_atretic_loss": gettext_lazy("The loss to atresia is unusually large."),
    "unusual_fecundity": gettext_lazy("The fecundity or the atresia is not plausible for this species."),
    "fecundity_doubted": gettext_lazy("The fecundity that was given is in doubt."),
    "female_years": gettext_lazy("The females are not all of the survey's year."),
    "fecundity_incomplete": gettext_lazy("The data do not give realised fecundity."),
}

MACKEREL_CONSTANTS = message_type(
    "mackerel_constants",
    "These settings have the values of Atlantic mackerel, but the species is {species}: {settings}. Enter its own, and "
    "name their source in the setting constants_source. The method holds only if a female's oocytes are all present "
    "before she begins to spawn.",
)
FEW = plural_message_type(
    "few_females",
    "The {part} rests on {count:,} female, so its error is uncertain too.",
    "The {part} rests on {count:,} females, so its error is uncertain too.",
)
FROM_FEW_HAULS = plural_message_type(
    "few_female_hauls",
    "The potential fecundity rests on {count:,} haul, so its error may be too small.",
    "The potential fecundity rests on {count:,} hauls, so its error may be too small.",
)
NO_HAULS = message_type(
    "female_hauls_unknown",
    "No haul is recorded for the counted females, so they were resampled one by one. If the females of a haul are "
    "alike, the errors are too small.",
)
SOME_WITHOUT_HAUL = message_type(
    "female_hauls_unknown.some",
    "No haul is recorded for {count:,} of the {total:,} females of the potential fecundity, so each was resampled as a "
    "haul of her own. If the females of a haul are alike, the errors are too small.",
)
UNUSUAL_POTENTIAL = message_type(
    "unusual_fecundity.potential",
    "The potential fecundity is {value:,.0f} oocytes/g, but {low:,g} to {high:,g} is plausible for Atlantic mackerel. "
    "Check the weights of the tissue, and that the counts are of all of it.",
)
UNUSUAL_INTENSITY = message_type(
    "unusual_fecundity.intensity",
    "The intensity of atresia is {value:,.2f} oocytes/g, but {low:,g} to {high:,g} is plausible for Atlantic mackerel. "
    "Check the area of a picture and the number of pictures.",
)
NONE_ATRETIC = message_type(
    "no_atretic_female",
    "None of the {count:,} spawning females has early alpha atresia, so the loss is 0 and adds nothing to the error.",
)
ALL_ATRETIC = message_type(
    "all_atretic",
    "All {count:,} spawning females that were read have early alpha atresia. If those without it are absent or blank, "
    "the prevalence and the loss are too high.",
)
LARGE_LOSS = message_type(
    "large_atretic_loss",
    "Atresia takes {share:.0%} of the potential fecundity. Check that the area of a picture is in cm², and check the "
    "two durations.",
)
SEVERAL_YEARS = message_type("female_years.several", "The females are of several years: {years}.")
INCOMPLETE = message_type(
    "fecundity_incomplete",
    "There is no realised fecundity, because an input is missing. Potential fecundity is not a substitute: it would "
    "give too low a biomass.",
)


def is_mackerel(species: Species) -> bool:
    """Whether this is the species that the default settings describe."""
    return species.is_called("atlantic-mackerel") or species.is_called("Scomber scombrus")


def warn_of_borrowed_constants(species: Species, settings: FecunditySettings, warning_log: WarningLog) -> None:
    """Warn if another species has any of mackerel's constants, unless the user has said where they come from."""
    if is_mackerel(species) or settings.constants_source:
        return
    changed = settings.changes_from(FecunditySettings())
    borrowed = [name for name in SPECIES_CONSTANTS if name not in changed]
    if borrowed:
        warning_log.warn(MACKEREL_CONSTANTS(species=species.name, settings=borrowed))


def warn_of_weak_sample(counts: FemaleCounts, averages: Averages, years: list[int], warning_log: WarningLog) -> None:
    """Warn of a sample that is small, or whose atresia is hard to believe."""
    for part, count in ((POTENTIAL, counts.potential), (PREVALENCE, counts.spawning), (INTENSITY, counts.intensity)):
        if MIN_FEMALES <= count < FEW_FEMALES:
            warning_log.warn(FEW(count=count, part=part))
    if counts.potential >= MIN_FEMALES and counts.hauls < FEW_HAULS:
        warning_log.warn(FROM_FEW_HAULS(count=counts.hauls) if counts.hauls else NO_HAULS())
    if averages.atresia_prevalence == 0:
        warning_log.warn(NONE_ATRETIC(count=counts.spawning))
    if averages.atresia_prevalence == 1:
        warning_log.warn(ALL_ATRETIC(count=counts.spawning))
    if averages.atretic_loss_per_g > MAX_USUAL_LOSS * averages.potential_fecundity_per_g:
        warning_log.warn(LARGE_LOSS(share=averages.atretic_loss_per_g / averages.potential_fecundity_per_g))
    if len(years) > 1:
        warning_log.warn(SEVERAL_YEARS(years=listed(map(str, years))))


def warn_of_unusual_averages(species: Species, averages: Averages, warning_log: WarningLog) -> None:
    """Warn of an average that mackerel do not have. A slip that all females share makes none of them stand out."""
    if not is_mackerel(species):
        return
    for value, limits, message in (
        (averages.potential_fecundity_per_g, MACKEREL_FECUNDITY_PER_G, UNUSUAL_POTENTIAL),
        (averages.atresia_intensity_per_g, MACKEREL_INTENSITY_PER_G, UNUSUAL_INTENSITY),
    ):
        if value < limits.low or value > limits.high:
            warning_log.warn(message(value=value, low=limits.low, high=limits.high))


def warn_of_blank_hauls(hauls: pd.Series, warning_log: WarningLog) -> None:
    """Warn if many, but not all, of the hauls of the females of the potential fecundity are blank."""
    blank_count = int(hauls.isna().sum())
    if MAX_SHARE_WITHOUT_HAUL * len(hauls) < blank_count < len(hauls):
        warning_log.warn(SOME_WITHOUT_HAUL(count=blank_count, total=len(hauls)))


def note_missing_parts(averages: Averages, warning_log: WarningLog) -> None:
    """Say which parts the data do not give. A part that is missing never counts as no loss."""
    if not math.isnan(averages.realised_fecundity_per_g):
        return
    warning_log.warn(INCOMPLETE())
    no_loss = gettext_lazy("The loss to atresia is unknown, and so there is no realised fecundity.")
    if math.isnan(averages.potential_fecundity_per_g):
        warning_log.add_missing_input(
            gettext_lazy("Oocyte counts"),
            gettext_lazy("There is no potential fecundity, and so no realised fecundity."),
            gettext_lazy("Enter or import the counts of at least two females who pass the screening."),
        )
    if math.isnan(averages.atresia_prevalence):
        warning_log.add_missing_input(
            gettext_lazy("Prevalence of atresia"),
            no_loss,
            gettext_lazy(
                "Enter or import the histology: which females were spawning, and which had early alpha atresia."
            ),
        )
    if math.isnan(averages.atresia_intensity_per_g) and averages.atresia_prevalence != 0:
        warning_log.add_missing_input(
            gettext_lazy("Intensity of atresia"),
            no_loss,
            gettext_lazy("Enter or import the stereology of at least two atretic females."),
        )
