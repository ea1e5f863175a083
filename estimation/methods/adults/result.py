"""The result of the adult parameters alone. It has the daily method's keys for all that the two share."""

from epmsite.text import Message
from estimation.methods.adults.settings import AdultsSettings
from estimation.methods.common.results import MethodResult, Quantity, ResultModel
from estimation.methods.daily.parameters import Parameter
from estimation.methods.daily.plot_data.models import FecundityPlot
from estimation.methods.daily.result import AdultCovariance, AdultSurveyFacts


class AdultRegion(ResultModel):
    """The estimates from all the trawls together. An estimate is None if the fish cannot give it."""

    name: str
    female_weight_g: Quantity | None
    batch_fecundity: Quantity | None
    spawning_fraction: Quantity | None
    sex_ratio: Quantity | None
    daily_fecundity_per_g: Quantity | None
    covariances: list[AdultCovariance]
    # The number of trawls behind each parameter.
    trawls_used: dict[Parameter, int]

    def quantity(self, parameter: Parameter) -> Quantity | None:
        """Return the estimate of W, F, S, R or D."""
        return getattr(self, parameter.value)


class RuleOutcome(ResultModel):
    """What another defensible rule for the spawning fraction gives."""

    rule: Message
    spawning_fraction: Quantity
    daily_fecundity_per_g: Quantity | None


class AdultsEvidence(ResultModel):
    """The data for the figure."""

    fecundity: FecundityPlot | None


class AdultsResult(MethodResult):
    """The adult parameters of one cruise. Its total has no biomass."""

    settings: AdultsSettings
    survey: AdultSurveyFacts
    cruise: str
    preset: str
    # There is always one, named "All". It is in a list so that a program can read it as it reads the daily method's.
    regions: list[AdultRegion]
    other_rules: list[RuleOutcome]
    evidence: AdultsEvidence

    @property
    def preset_name(self) -> str:
        return self.preset
