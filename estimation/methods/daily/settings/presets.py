"""All the settings of the daily method together, and its presets."""

from dataclasses import replace
from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import as_message
from epmsite.text import gettext_lazy as _
from estimation.methods.common.errors import EstimateError, SettingError
from estimation.methods.common.settings import setting
from estimation.methods.daily.settings.adults import AdultSettings, TrawlWeighting
from estimation.methods.daily.settings.ages import AgeSettings
from estimation.methods.daily.settings.eggs import AreaSettings, EggSettings
from estimation.methods.daily.settings.mortality import MortalitySettings
from estimation.methods.daily.settings.series import SeriesSettings
from estimation.methods.daily.settings.uncertainty import UncertaintySettings

# Only a method that has egg production by tow can offer the first choice.
_OWN_WEIGHTINGS = AdultSettings.options()["trawl_weighting"]
_TRAWL_WEIGHTING = replace(
    _OWN_WEIGHTINGS,
    help=_(
        "The first choice models female weight and spawning fraction over position, and lets each place count by its "
        "eggs. The others use the trawls' own weights alone. The equations are those of Picquelle and Stauffer (1985). "
        "Eqs. 3 and 4 need the catch of each trawl. Eq. 4 also needs the measure of size that was used to choose the "
        "trawl's position. The last two choices need each trawl's statistical weight (haul_weight). If that is a "
        "biomass, such as an acoustic one, the last choice turns it into a number of fish."
    ),
    choices={"eggs": _("By the eggs, over position"), **_OWN_WEIGHTINGS.choices},
)


# A dataclass takes the fields of its last base first, so the form shows these groups from right to left.
@dataclass(frozen=True)
class Settings(
    UncertaintySettings, AgeSettings, AdultSettings, SeriesSettings, MortalitySettings, EggSettings, AreaSettings
):
    """The settings of the daily method. The defaults are the `classic` preset."""

    trawl_weighting: TrawlWeighting | Literal["eggs"] = setting("subsample", _TRAWL_WEIGHTING)  # type: ignore[assignment]

    def check(self) -> None:
        """Raise SettingError if the settings make no sense together."""
        self.check_age_limits()
        self.check_z_source()
        self._check_earlier_surveys()
        self.check_series(self.z_source)
        self.check_given_values()

    def _check_earlier_surveys(self) -> None:
        # Imported here, because that module imports this one.
        from estimation.methods.daily.eggs.stated_z import stated_z

        try:
            stated_z(self)
        except EstimateError as error:
            raise SettingError("earlier_z", as_message(error)) from None


OPTIONS = Settings.options()

# For new assessments. It allows for hatching at each tow's temperature, and for patchy eggs.
_RECOMMENDED = Settings(
    ageing="probability",
    disintegrated_eggs="fragility",
    misread_stages="second_readings",
    min_age_h=None,
    max_age_h=None,
    max_hatched_share=0.1,
    mortality_fit="count",
    z_weighting="neighbours",
    trawl_weighting="eggs",
    fecundity_line="automatic",
    fecundity_variance="by_trawl",
    intervals="skewed",
)

WGMEGS_PRESET = "wgmegs"
PRESETS = {
    "recommended": _RECOMMENDED,
    # The method of Picquelle and Stauffer (1985), for comparison with old reports.
    "classic": Settings(),
    # The rules for adults of the ICES working group on the mackerel and horse mackerel egg surveys.
    WGMEGS_PRESET: replace(
        _RECOMMENDED,
        trawl_weighting="mature_females",
        min_fish_per_trawl=20,
        min_females_per_trawl=20,
        spawning_fraction="wgmegs",
        predicted_weights="all",
        fecundity_line="negative_binomial",
        batch_females="all",
        impossible_gonads="recorded",
    ),
}
DEFAULT_PRESET = "recommended"
