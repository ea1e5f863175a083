"""The methods beside the daily one. Each gives what its data allow, and names what is missing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epmsite.text import quoted
from estimation.methods.common.larval_settings import check_larval
from estimation.methods.common.settings import Option, parse_option
from estimation.methods.common.survey import OnProgress
from estimation.methods.common.warnings import EstimateError
from estimation.methods.cufes import settings as cufes
from estimation.methods.cufes.result import analyse_cufes
from estimation.methods.cufes.simulation import simulate_cufes
from estimation.methods.daily.result import Result
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.historical import settings as historical
from estimation.methods.historical.result import analyse_historical
from estimation.methods.historical.simulation import simulate_historical
from estimation.methods.seasonal import settings as seasonal
from estimation.methods.seasonal.result import analyse_season
from estimation.methods.seasonal.simulation import simulate_season
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species

DAILY = "daily"
Values = Mapping[str, Any]


@dataclass(frozen=True)
class Method:
    title: str
    options: dict[str, Option]
    defaults: dict[str, Any]
    # Raises SettingError where the settings make no sense together.
    check: Callable[[Values], None]
    analyse: Callable[[Sequence[CruiseTables], Values, LandSource, OnProgress], Result]
    simulate: Callable[[Species, int, LandSource], tuple[list[CruiseTables], dict[str, Any]]]

    def settings_from(self, changes: Values) -> dict[str, Any]:
        values = self.defaults | {name: parse_option(self.options, name, value) for name, value in changes.items()}
        self.check(values)
        return values

    def changes_in(self, values: Values) -> dict[str, Any]:
        return {name: values[name] for name, usual in self.defaults.items() if values.get(name, usual) != usual}


METHODS = {
    "cufes": Method("CUFES survey", cufes.OPTIONS, cufes.DEFAULTS, cufes.check, analyse_cufes, simulate_cufes),
    "historical": Method(
        "Historical series",
        historical.OPTIONS,
        historical.DEFAULTS,
        check_larval,
        analyse_historical,
        simulate_historical,
    ),
    "season": Method("Season", seasonal.OPTIONS, seasonal.DEFAULTS, seasonal.check, analyse_season, simulate_season),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise EstimateError(f"There is no method {quoted(name)}. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
