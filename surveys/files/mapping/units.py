"""The units that a file may use. They are declared in `surveys.domain.units`."""

from surveys.domain.units import UNIX as UNIX
from surveys.domain.units import UTC as UTC
from surveys.domain.units import Conversion as Conversion
from surveys.domain.units import converter as converter
from surveys.domain.units import is_unit as is_unit
from surveys.domain.units import other_units as other_units
from surveys.domain.units import own_unit as own_unit
from surveys.domain.units import unit_label as unit_label
from surveys.domain.units import unit_named as unit_named
