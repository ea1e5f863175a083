"""The settings of the toy method."""

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from estimation.methods.common.settings import MethodSettings, Option, setting

EGGS = _("Eggs")


@dataclass(frozen=True)
class ToySettings(MethodSettings):
    """Each field becomes a field of the form, a key of `--set` and a row of the report."""

    raising_factor: float = setting(
        1.0, Option(EGGS, _("Raising factor"), _("Each count is multiplied by this."), low=1, high=100)
    )
