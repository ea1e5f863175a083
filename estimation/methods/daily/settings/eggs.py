"""The settings of the survey's areas, and of how its eggs are counted and aged."""

from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import MethodSettings, Option, setting, setting_name
from surveys.domain.cruise import CruiseTables

AREA = _("Area and regions")
EGGS = _("Eggs")

MAX_AGE_H = 500

AGE_LIMITS_REVERSED = message_type(
    "setting.age_limits_reversed",
    "The youngest age ({youngest_setting}, {youngest_h:g} h) should be below "
    "the oldest ({oldest_setting}, {oldest_h:g} h).",
)

_GIVEN_OR_CALCULATED: dict[str, str] = {
    "given": _("As given, and calculated where blank"),
    "computed": _("Calculated for every tow"),
}


@dataclass(frozen=True)
class AreaSettings(MethodSettings):
    """The settings of the station areas, the strata and the regions."""

    station_areas: Literal["given", "computed"] = setting(
        "given",
        Option(
            AREA,
            _("Station areas"),
            _("Calculated areas are the station polygons of Sette and Ahlstrom (1948), without any land."),
            _GIVEN_OR_CALCULATED,
        ),
    )
    grid: Literal["use", "ignore"] = setting(
        "use",
        Option(
            AREA,
            _("Survey grid"),
            _(
                "If the cruise has a grid, the tows take their areas from its cells and not from their given station "
                "areas, and unsampled cells are filled from their neighbours. "
                "The grid is not used if station areas are calculated for every tow."
            ),
            {"use": _("Used, if the cruise has one"), "ignore": _("Not used")},
        ),
        # The cruises of release 1 have no grid.
        formerly="use",
    )
    grid_cell_degrees: float | None = setting(
        None,
        Option(
            AREA,
            _("Generate a grid with cells of (°)"),
            _("A grid with cells of this size is generated around the tows. It replaces any other grid or areas."),
            low=0.01,
            high=10,
            blank=_("None is generated"),
            is_reported_when_blank=False,
        ),
        formerly=None,
    )
    strata: Literal["given", "computed"] = setting(
        "given",
        Option(
            AREA,
            _("Strata"),
            _("A calculated stratum 1 contains the tows with eggs, and the empty tows that lie among them."),
            _GIVEN_OR_CALCULATED,
        ),
    )
    regions: Literal["separate", "pooled"] = setting(
        "separate",
        Option(
            AREA,
            _("Regions"),
            _("Separate regions each have their own P₀ and adult parameters. Their biomasses are added together."),
            {"separate": _("Separate, as given"), "pooled": _("Pooled into one")},
        ),
    )
    regional_z: Literal["shared", "separate"] = setting(
        "shared",
        Option(
            AREA,
            _("Mortality in regions"),
            _("A region rarely has enough tows to estimate its own mortality rate."),
            {"shared": _("One Z for all regions"), "separate": _("A Z for each region")},
            needs_daily_peak=True,
        ),
    )
    production_variance: Literal["corrected", "printed"] = setting(
        "corrected",
        Option(
            AREA,
            _("Variance of production"),
            _(
                "The formula printed in Picquelle and Stauffer (1985) does not square stratum 1's share of the area. "
                "Use that formula only to match old reports."
            ),
            {"corrected": _("Area share squared"), "printed": _("As printed in 1985")},
            needs_daily_peak=True,
        ),
    )

    @property
    def setting_that_overrides_grid(self) -> str | None:
        """The name of the setting that keeps a cruise's own grid from being used, if one does."""
        if self.grid_cell_degrees:
            return "grid_cell_degrees"
        if self.grid == "ignore":
            return "grid"
        return "station_areas" if self.station_areas == "computed" else None

    def uses_grid(self, cruise: CruiseTables) -> bool:
        """Whether this cruise's station areas come from a grid, its own or a generated one."""
        return bool(self.grid_cell_degrees) or not (cruise.grid.empty or self.setting_that_overrides_grid)


@dataclass(frozen=True)
class EggSettings(MethodSettings):
    """The settings of the eggs' densities and ages."""

    ageing: Literal["probability", "stage_window", "night"] = setting(
        "stage_window",
        Option(
            EGGS,
            _("Ageing"),
            _(
                "Ageing by probability shares the eggs of a stage among the nights on which they could have been "
                "spawned. The rules of Lo (1985) give each stage one age. Eq. 7 gives an age near the mean age of the "
                "stage. Eq. 8 counts the hours since the spawning peak of one night."
            ),
            {
                "probability": _("By the probability of each night"),
                "stage_window": _("By stage and time of tow (Lo's Eq. 7)"),
                "night": _("By night of spawning (Lo's Eq. 8)"),
            },
            needs_daily_peak=True,
        ),
    )
    disintegrated_eggs: Literal["fragility", "proportion"] = setting(
        "proportion",
        Option(
            EGGS,
            _("Disintegrated eggs"),
            _(
                "They have no stage, so they are shared among the stages of their tow. Sharing them in proportion is "
                "right only if all stages are equally fragile. EPM tests that for each survey."
            ),
            {
                "fragility": _("By fragility, if the stages differ"),
                "proportion": _("In proportion"),
            },
            needs_daily_peak=True,
        ),
        formerly="proportion",
    )
    misread_stages: Literal["second_readings", "ignored"] = setting(
        "ignored",
        Option(
            EGGS,
            _("Misread stages"),
            _(
                "Second readings show how often an egg is read one stage off. "
                "Only ageing by the probability of each night can allow for that."
            ),
            {"second_readings": _("Allowed for, if there are second readings"), "ignored": _("Not allowed for")},
            needs_daily_peak=True,
        ),
        formerly="ignored",
    )
    min_age_h: float | None = setting(
        4.0,
        Option(
            EGGS,
            _("Youngest age (h)"),
            _(
                "Younger eggs are undersampled, because the spawning of that night has not finished. "
                "If you leave this blank, EPM starts at the age at which spawning ends."
            ),
            high=MAX_AGE_H,
            blank=_("When spawning ends"),
            needs_daily_peak=True,
        ),
    )
    max_age_h: float | None = setting(
        60.0,
        Option(
            EGGS,
            _("Oldest age (h)"),
            _(
                "This limit is the same for all tows. It excludes eggs that have begun to hatch. "
                "If you leave this blank, only the next setting limits the age."
            ),
            low=1,
            high=MAX_AGE_H,
            blank=_("No limit"),
            needs_daily_peak=True,
        ),
    )
    max_hatched_share: float | None = setting(
        None,
        Option(
            EGGS,
            _("Largest share hatched"),
            _("The eggs of a night are used only if at most this share of them has hatched, at the tow's temperature."),
            low=0.001,
            high=0.9,
            blank=_("No limit"),
            needs_daily_peak=True,
        ),
    )
    net_retention: float | None = setting(
        None,
        Option(
            EGGS,
            _("Net retention"),
            _(
                "This is the share of the eggs that the mesh retains. Densities are divided by it. "
                "If you leave this blank, EPM uses the retention of each gear, or 1 if the gear has none."
            ),
            low=0.01,
            high=1,
            blank=_("Each gear's, or 1"),
        ),
    )

    def check_age_limits(self) -> None:
        """Raise SettingError unless the youngest age is below the oldest."""
        if self.min_age_h is None or self.max_age_h is None or self.min_age_h < self.max_age_h:
            return
        message = AGE_LIMITS_REVERSED(
            youngest_setting=setting_name("min_age_h"),
            youngest_h=self.min_age_h,
            oldest_setting=setting_name("max_age_h"),
            oldest_h=self.max_age_h,
        )
        raise SettingError("min_age_h", message)
