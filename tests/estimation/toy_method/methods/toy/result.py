"""The result of the toy method."""

from estimation.methods.toy.settings import ToySettings

from estimation.methods.common.results import MethodResult, Quantity


class ToyResult(MethodResult):
    """Each field becomes a key of the JSON."""

    settings: ToySettings
    eggs_per_tow: Quantity
