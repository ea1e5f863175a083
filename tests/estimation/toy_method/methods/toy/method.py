"""The toy method, as the registry lists it."""

from estimation.methods.toy.analysis import calculate_mean
from estimation.methods.toy.result import ToyResult
from estimation.methods.toy.settings import ToySettings

from epmsite.text import gettext_lazy as _
from estimation.methods.common.method import Method

METHOD = Method(
    title=_("Mean catch"),
    description=_("Calculates the mean number of eggs in a tow."),
    start_label=_("Calculate the mean catch"),
    default_settings=ToySettings(),
    result_model=ToyResult,
    calculate=calculate_mean,
)
