"""What a method declares about itself, and what it is given to work with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from epmsite.text import Message, message_type, quoted
from estimation.methods.common.data_warnings import DataUsed
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import MethodResult
from estimation.methods.common.settings import MethodSettings, Option, SettingValue
from estimation.methods.geometry.polygons import LandSource
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species

SettingsT = TypeVar("SettingsT", bound=MethodSettings)
ResultT = TypeVar("ResultT", bound=MethodResult)
# Is told the share of the work that is done, and what is being done, in the reader's language.
OnProgress = Callable[[float, str], None]

UNKNOWN_PRESET = message_type("setting.unknown_preset", "There is no preset {name}. Choose from: {choices}.")


def ignore_progress(share: float, text: str) -> None:
    """The `OnProgress` of a caller that shows no progress."""


@dataclass(frozen=True)
class MethodInput(Generic[SettingsT]):
    """All that a method may use. Methods do no I/O, so even the shoreline and EPM's version are passed in."""

    # The method's key in the registry.
    method: str
    # All of one species, and either all real or all simulated.
    cruises: Sequence[CruiseTables]
    settings: SettingsT
    # The preset that the settings started from. Empty for a method that has none.
    preset: str
    # The title of the report.
    name: Message
    version: str
    land_within: LandSource
    on_progress: OnProgress
    # Whether to repeat the estimate under other reasonable settings, if the method can.
    with_sensitivity: bool


class SimulatedExample(NamedTuple):
    """Simulated cruises with known truth, and the settings that a method needs for them."""

    cruises: list[CruiseTables]
    settings: dict[str, SettingValue]


@dataclass(frozen=True, kw_only=True)
class Method(Generic[SettingsT, ResultT]):
    """One way from cruises to a result. Each method's folder has one, as `METHOD` in `method.py`.

    Its texts are marked with `gettext_lazy`.
    """

    # A short name, such as "CUFES survey".
    title: str
    # A sentence that says what it is for, on the page that offers it.
    description: str
    default_settings: SettingsT
    result_model: type[ResultT]
    # Raises EstimateError if the data allow no result at all.
    calculate: Callable[[MethodInput[SettingsT]], ResultT]
    # Named sets of settings to start from. The first is the default, and equals `default_settings`.
    presets: Mapping[str, SettingsT] = field(default_factory=dict)
    # A sentence about the presets, on the form.
    presets_help: str = ""
    # The button that starts a run, or that makes a set of cruises. By default it has the title.
    start_label: str = ""
    # The table of a cruise, such as "cufes", without which its page does not offer this method.
    required_table: str = ""
    # Whether a run is of a set of cruises, such as a season, and not of one cruise.
    is_of_cruise_set: bool = False
    # The fewest cruises that such a set needs.
    min_cruises: int = 1
    # Says which cruises belong in such a set, on its form.
    cruises_help: str = ""
    # Whether `calculate` heeds `MethodInput.with_sensitivity`.
    has_sensitivity: bool = False
    # Whether the result is an index over many years, which is dated at its last survey and gives no biomass.
    is_index: bool = False
    # Gives the tables and columns that a result depends on. The plausibility checks of the others raise no warning.
    data_used: Callable[[SettingsT], DataUsed] = lambda _settings: DataUsed()
    # Makes the example that `epm simulate` and the browser offer, from a species, a seed and the shoreline.
    simulate: Callable[[Species, int, LandSource], SimulatedExample] | None = None
    # The built-in profile that the example is of, if anchovy does not suit the method.
    example_species: str = ""

    @property
    def options(self) -> dict[str, Option]:
        """The declaration of each setting, by its name."""
        return self.default_settings.options()

    @property
    def has_example(self) -> bool:
        """Whether it has a simulated example."""
        return self.simulate is not None

    @property
    def default_preset(self) -> str:
        """The name of the preset that applies unless another is chosen. Empty for a method that has none."""
        return next(iter(self.presets), "")

    def preset_settings(self, preset: str | None = None) -> SettingsT:
        """Return a preset's settings, or the defaults if none is named. Raises EstimateError for an unknown name."""
        if preset is None or preset == self.default_preset:
            return self.default_settings
        if preset not in self.presets:
            raise EstimateError(UNKNOWN_PRESET(name=quoted(preset), choices=list(self.presets)))
        return self.presets[preset]

    def settings_from(self, changes: Mapping[str, object], preset: str | None = None) -> SettingsT:
        """Return a preset's settings with a user's changes, whose values may be text. Raises EstimateError."""
        return self.preset_settings(preset).with_changes(changes)
