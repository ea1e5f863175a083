"""The settings of the adult parameters: how they are estimated, and which are taken from elsewhere."""

from typing import Literal, NamedTuple, TypeAlias

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import YES_NO, MethodSettings, Option, setting, setting_name
from estimation.methods.daily.parameters import D, F, Parameter, R, S, W

ADULTS = _("Adults")
GIVEN = _("Adult values from elsewhere")

MAX_GIVEN_CV = 2
MAX_FISH_PER_TRAWL = 10_000

TrawlWeighting: TypeAlias = Literal[
    "equal", "catch", "catch_over_size", "subsample", "mature_females", "given", "given_biomass"
]
FecundityForm: TypeAlias = Literal[
    "automatic", "linear", "weighted", "power", "exponential", "gamma", "gamma_power", "negative_binomial"
]

VALUE_NEEDS_CV = message_type(
    "setting.value_needs_cv", "Setting {setting} is needed with {other}, because a value and its CV are given together."
)
D_WITH_ITS_PARTS = message_type(
    "setting.d_with_its_parts", "Daily specific fecundity replaces W, F, S and R. Give it, or give them, but not both."
)
CORRELATION_NEEDS_W_AND_F = message_type(
    "setting.correlation_needs_w_and_f", "Setting {setting} needs both W and F to be given."
)


class GivenSettingNames(NamedTuple):
    """The names of the two settings that give a parameter from elsewhere."""

    value: str
    cv: str


GIVEN_SETTINGS: dict[Parameter, GivenSettingNames] = {
    W: GivenSettingNames("given_female_weight_g", "given_female_weight_cv"),
    F: GivenSettingNames("given_batch_fecundity", "given_batch_fecundity_cv"),
    S: GivenSettingNames("given_spawning_fraction", "given_spawning_fraction_cv"),
    R: GivenSettingNames("given_sex_ratio", "given_sex_ratio_cv"),
    D: GivenSettingNames("given_daily_fecundity_per_g", "given_daily_fecundity_cv"),
}


def _least_number(label: str, help_text: str) -> int | None:
    """Declare how many fish a trawl needs."""
    option = Option(
        ADULTS, label, help_text, low=1, high=MAX_FISH_PER_TRAWL, blank=_("No limit"), zero_is_blank=True, kind=int
    )
    return setting(None, option, formerly=None)


@dataclass(frozen=True)
class MeasuredAdultSettings(MethodSettings):
    """How the adult parameters are estimated from the cruise's own fish."""

    trawl_weighting: TrawlWeighting = setting(
        "subsample",
        Option(
            ADULTS,
            _("Trawl weighting"),
            _(
                "The equations are those of Picquelle and Stauffer (1985). Eqs. 3 and 4 need the catch of each trawl. "
                "Eq. 4 also needs the measure of size that was used to choose the trawl's position. "
                "The last two choices need each trawl's statistical weight (haul_weight). If that is a biomass, such "
                "as an acoustic one, the last choice turns it into a number of fish."
            ),
            {
                "equal": _("Equal (Picquelle's Eq. 2)"),
                "catch": _("By catch (Picquelle's Eq. 3)"),
                "catch_over_size": _("By catch over measure of size (Picquelle's Eq. 4)"),
                "subsample": _("By subsample size (Picquelle's Eq. 5)"),
                "mature_females": _("By the mature females sampled"),
                "given": _("By the given weight, as it stands"),
                "given_biomass": _("By the given weight, as a biomass"),
            },
        ),
    )
    min_fish_per_trawl: int | None = _least_number(
        _("Least mature fish in a trawl"),
        _(
            "A trawl with fewer in its random sample is excluded from W, F, S and R, but still serves the regressions. "
            "A male counts unless he is recorded as immature."
        ),
    )
    min_females_per_trawl: int | None = _least_number(
        _("Least mature females in a trawl, for W"), _("A trawl with fewer in its random sample is excluded from W.")
    )
    spawning_fraction: Literal["day_0", "day_1", "days_0_1", "days_1_2", "wgmegs"] = setting(
        "day_1",
        Option(
            ADULTS,
            _("Spawning fraction"),
            _(
                "Trawls tend to oversample day-0 females. "
                "These are the females that are hydrated or have new postovulatory follicles (POFs). "
                "The WGMEGS rule takes days 1 and 2 with the day-0 correction, and excludes all hydrated females."
            ),
            {
                "day_0": _("From day-0 females"),
                "day_1": _("From day-1 females"),
                "days_0_1": _("From days 0 and 1"),
                "days_1_2": _("From days 1 and 2"),
                "wgmegs": _("By the WGMEGS rule"),
            },
        ),
    )
    day_0_correction: bool = setting(
        True,
        Option(
            ADULTS,
            _("Day-0 correction"),
            _(
                "This replaces the number of day-0 females by the number of an older day. "
                "It does not apply if the spawning fraction counts day-0 females, and the WGMEGS rule always has it."
            ),
            YES_NO,
        ),
    )
    spawning_day_from: Literal["stages", "recorded"] = setting(
        "stages",
        Option(
            ADULTS,
            _("If a female has a follicle stage and a POF age"),
            _("A stage needs the table of spawning days in the species profile."),
            {"stages": _("Use the stage"), "recorded": _("Use the POF age")},
        ),
        formerly="stages",
    )
    predicted_weights: Literal["hydrated", "all"] = setting(
        "hydrated",
        Option(
            ADULTS,
            _("Weights predicted from ovary-free weight"),
            _("If all are predicted, a female without a gonad weight is excluded from W and F."),
            {"hydrated": _("Those of hydrated females"), "all": _("Those of all mature females")},
        ),
        formerly="hydrated",
    )
    fecundity_line: FecundityForm = setting(
        "linear",
        Option(
            ADULTS,
            _("Batch fecundity regression"),
            _(
                "This relates batch fecundity to ovary-free weight. "
                "The weighted regression lets the variance grow with weight. "
                "A regression with a log link never predicts a negative batch. The automatic choice is linear if that "
                "gives every female some eggs, and otherwise gamma on the logarithm of weight."
            ),
            {
                "automatic": _("Automatic, never negative"),
                "linear": _("Linear"),
                "weighted": _("Linear, weighted"),
                "power": _("Power"),
                "exponential": _("Exponential"),
                "gamma": _("Gamma, log link"),
                "gamma_power": _("Gamma, log link, on the logarithm of weight"),
                "negative_binomial": _("Negative binomial, log link"),
            },
        ),
    )
    batch_females: Literal["whole_batch", "all"] = setting(
        "whole_batch",
        Option(
            ADULTS,
            _("Females in that regression"),
            _("A female with day-0 POFs may have spawned part of her batch."),
            {"whole_batch": _("Those without day-0 POFs"), "all": _("All whose batch was counted")},
        ),
        formerly="whole_batch",
    )
    impossible_gonads: Literal["unknown", "recorded"] = setting(
        "unknown",
        Option(
            ADULTS,
            _("A gonad as heavy as its fish"),
            _("Use such weights only to reproduce an analysis that did. EPM warns of them either way."),
            {"unknown": _("Take its weight as unknown"), "recorded": _("Use the weights as recorded")},
        ),
        formerly="unknown",
    )
    maturity_from: Literal["recorded", "stages"] = setting(
        "recorded",
        Option(
            ADULTS,
            _("If a fish has a maturity stage and a recorded maturity"),
            _("This applies to hydration too. A stage needs the maturity scale in the species profile."),
            {"recorded": _("Use the recorded value"), "stages": _("Use the stage")},
        ),
        formerly="recorded",
    )
    small_ovary_rule: bool = setting(
        False,
        Option(
            ADULTS,
            _("12 g and 1% rule"),
            _(
                "This rule is for anchovy (Hunter 1985). "
                "A female of 12 g or less is immature if her ovary is at most 1% of her ovary-free weight."
            ),
            YES_NO,
        ),
    )
    mature_atretic_states: Literal["recorded", "0-3", "0-2", "0-1"] = setting(
        "recorded",
        Option(
            ADULTS,
            _("Maturity from atretic state"),
            _(
                "This replaces the recorded maturity of each female whose atretic state was read. "
                "A female in state 2 is about to stop spawning. A female in state 3 has stopped."
            ),
            {
                "recorded": _("No: maturity as recorded"),
                "0-3": _("States 0 to 3 are mature"),
                "0-2": _("States 0 to 2 are mature"),
                "0-1": _("States 0 and 1 are mature"),
            },
        ),
    )


def _given(label: str, low: float = 0, high: float = MAX_GIVEN_CV) -> float | None:
    """Declare a value from elsewhere, or its CV. If it is blank, the cruise's own fish give it."""
    return setting(None, Option(GIVEN, label, low=low, high=high, blank=_("Measured"), is_reported_when_blank=False))


@dataclass(frozen=True)
class GivenAdultSettings(MethodSettings):
    """The adult parameters that are taken from elsewhere."""

    given_female_weight_g: float | None = _given(_("Female weight, W (g)"), low=0.01, high=1e6)
    given_female_weight_cv: float | None = _given(_("CV of W"))
    given_batch_fecundity: float | None = _given(_("Batch fecundity, F (eggs)"), low=1, high=1e9)
    given_batch_fecundity_cv: float | None = _given(_("CV of F"))
    given_spawning_fraction: float | None = _given(_("Spawning fraction, S (per day)"), low=0.001, high=1)
    given_spawning_fraction_cv: float | None = _given(_("CV of S"))
    given_sex_ratio: float | None = _given(_("Sex ratio, R (g female/g)"), low=0.01, high=0.99)
    given_sex_ratio_cv: float | None = _given(_("CV of R"))
    given_daily_fecundity_per_g: float | None = _given(
        _("Daily specific fecundity, D (eggs/g per day)"), low=0.001, high=1e5
    )
    given_daily_fecundity_cv: float | None = _given(_("CV of D"))
    given_correlation: float | None = setting(
        None,
        Option(
            GIVEN,
            _("Correlation of W and F"),
            _(
                "Give this if W and F come from the same survey. "
                "If you leave this blank, EPM takes their errors as independent, which makes the interval wider."
            ),
            low=-1,
            high=1,
            blank=_("None"),
            is_reported_when_blank=False,
        ),
    )
    given_source: str | None = setting(
        None,
        Option(
            GIVEN,
            _("Where the values come from"),
            _("The report prints this."),
            blank=_("Not stated"),
            kind=str,
            is_reported_when_blank=False,
        ),
    )
    given_doubts: str | None = setting(
        None,
        Option(
            GIVEN,
            _("Reasons to doubt the values"),
            _("The estimate has a Check with this text."),
            blank=_("None"),
            kind=str,
            is_reported_when_blank=False,
        ),
        formerly=None,
    )

    def check_given_values(self) -> None:
        """Raise SettingError unless each value has its CV, and the values can be used together."""
        given = set()
        for parameter, names in GIVEN_SETTINGS.items():
            has_value = getattr(self, names.value) is not None
            has_cv = getattr(self, names.cv) is not None
            if has_cv and not has_value:
                raise _needed_with(names.value, other=names.cv)
            if has_value and not has_cv:
                raise _needed_with(names.cv, other=names.value)
            if has_value:
                given.add(parameter)
        if D in given and len(given) > 1:
            raise SettingError(GIVEN_SETTINGS[D].value, D_WITH_ITS_PARTS())
        if self.given_correlation is not None and not {W, F} <= given:
            raise SettingError(
                "given_correlation", CORRELATION_NEEDS_W_AND_F(setting=setting_name("given_correlation"))
            )


def _needed_with(name: str, other: str) -> SettingError:
    return SettingError(name, VALUE_NEEDS_CV(setting=setting_name(name), other=setting_name(other)))


@dataclass(frozen=True)
class AdultSettings(GivenAdultSettings, MeasuredAdultSettings):
    """All the settings of the adult parameters. The CUFES method has them too."""
