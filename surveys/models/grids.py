"""The cells of a cruise's survey grid. `surveys.domain.grid_columns` declares their columns."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from surveys.models.cruises import Cruise
from surveys.models.fields import identifier, measurement, unique


class GridCell(models.Model):
    """One rectangle of a survey grid, with its edges in degrees."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="grid")
    code = identifier()
    west = models.FloatField()
    east = models.FloatField()
    south = models.FloatField()
    north = models.FloatField()
    # Land included. NULL if it is to be calculated from the edges.
    area_km2 = measurement()
    sea_ratio = measurement()

    class Meta:
        verbose_name = _("grid cell")
        constraints = unique("grid_cell", "cruise", "code")

    def __str__(self) -> str:
        return self.code
