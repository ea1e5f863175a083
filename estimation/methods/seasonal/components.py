"""The components of a stock. Each is integrated over its own season, and the stock is their sum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from epmsite.text import listed, message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.seasonal.cruise import SeasonCruise
from estimation.methods.seasonal.season import Season, season_of
from estimation.methods.seasonal.settings import SeasonalSettings

# One cruise cannot show how spawning rose and fell.
MIN_CRUISES = 2
# If two components share more than this part of the smaller one's sea, its eggs may be counted twice.
MAX_SHARED_SEA = 0.1

IN_COMPONENT = message_type("season.in_component", "Component {component}: {message}")
NO_COMPONENT = plural_message_type(
    "season.no_component",
    "Cruise {codes} names no component, but the other cruises do ({components}). Give every cruise its component.",
    "Cruises {codes} name no component, but the other cruises do ({components}). Give every cruise its component.",
)
TOO_FEW_CRUISES = message_type(
    "season.too_few_periods", "A season needs at least {minimum} cruises with tows, but there is only {codes}."
)
NO_TOWS = message_type("season.no_tows", "No cruise has a tow.")
ONE_AREA_FOR_ALL = message_type(
    "season.one_area_for_components",
    "A stated area ({setting}) cannot serve several components. Estimate each component apart.",
)
COMPONENTS_OVERLAP = message_type(
    "components_overlap",
    "Components {first} and {second} share {share:.0%} of the smaller one's sea, so eggs there may be counted twice. "
    "Ships that surveyed one area together belong in one cruise.",
)


@dataclass(frozen=True)
class Stock:
    """The season of each component, by its name. If the cruises name no component, the only name is empty."""

    components: dict[str, Season]

    @property
    def whole(self) -> Season:
        """All the components' cruises, one component after the other, each with its own area and days."""
        seasons = list(self.components.values())
        return Season(
            cruises=[cruise for season in seasons for cruise in season.cruises],
            areas_m2=np.concatenate([season.areas_m2 for season in seasons]),
            period_starts=np.concatenate([season.period_starts for season in seasons]),
            days=np.concatenate([season.days for season in seasons]),
            season_days=np.concatenate([season.season_days for season in seasons]),
        )


def stock_of(cruises: Sequence[SeasonCruise], settings: SeasonalSettings, warning_log: WarningLog) -> Stock:
    """Group the cruises by their components. Raises EstimateError unless each group is one season."""
    if not cruises:
        raise EstimateError(NO_TOWS())
    names = sorted({cruise.tables.component for cruise in cruises})
    if len(names) == 1:
        return Stock({names[0]: _checked_season(cruises, settings, warning_log)})
    unnamed = [cruise.code for cruise in cruises if not cruise.tables.component]
    if unnamed:
        raise EstimateError(NO_COMPONENT(count=len(unnamed), codes=listed(unnamed), components=listed(names[1:])))
    if settings.common_area == "stated":
        raise EstimateError(ONE_AREA_FOR_ALL(setting=setting_name("common_area_km2")))

    components = {}
    for name in names:
        members = [cruise for cruise in cruises if cruise.tables.component == name]
        component_log = WarningLog()
        try:
            components[name] = _checked_season(members, settings, component_log)
        except EstimateError as error:
            raise EstimateError(IN_COMPONENT(component=name, message=error)) from None
        for warning in component_log.warnings:
            message = IN_COMPONENT(component=name, message=warning.message)
            warning_log.warnings.append(warning.model_copy(update={"message": message}))
    _warn_of_shared_sea(components, warning_log)
    return Stock(components)


def _checked_season(cruises: Sequence[SeasonCruise], settings: SeasonalSettings, warning_log: WarningLog) -> Season:
    if len(cruises) < MIN_CRUISES:
        raise EstimateError(TOO_FEW_CRUISES(minimum=MIN_CRUISES, codes=listed(cruise.code for cruise in cruises)))
    return season_of(cruises, settings, warning_log)


def _warn_of_shared_sea(components: dict[str, Season], warning_log: WarningLog) -> None:
    seas = {name: season.sea() for name, season in components.items()}
    for first, second in combinations(seas, 2):
        smaller_area = min(seas[first].area, seas[second].area)
        shared_area = seas[first].intersection(seas[second]).area
        if shared_area > MAX_SHARED_SEA * smaller_area:
            warning_log.warn(COMPONENTS_OVERLAP(first=first, second=second, share=shared_area / smaller_area))
