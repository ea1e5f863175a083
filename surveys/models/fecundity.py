"""The females that are sampled for realised fecundity. `surveys.domain.fecundity_columns` declares their columns."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from surveys.domain.table_types import IDENTIFIER_LENGTH
from surveys.models.cruises import Cruise
from surveys.models.fields import further_species_key, identifier, measurement, optional_text, unique


class FecundityFemale(models.Model):
    """One female, with her screenings, her count of oocytes and her reading of atresia. She needs no trawl."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="fecundity_females")
    further_species = further_species_key()
    code = identifier()
    haul = optional_text(IDENTIFIER_LENGTH)
    year = models.PositiveSmallIntegerField(null=True, blank=True)
    length_mm = measurement()
    weight_g = measurement()
    gonad_weight_g = measurement()
    passed_histology = models.BooleanField(null=True, blank=True)
    passed_whole_mount = models.BooleanField(null=True, blank=True)
    oocyte_diameter_p95_um = measurement()
    tissue_weight_mg = measurement()
    oocytes = measurement()
    spawning = models.BooleanField(null=True, blank=True)
    early_alpha_atresia = models.BooleanField(null=True, blank=True)
    field_area_cm2 = measurement()
    pictures = measurement()
    usable_points = measurement()
    yv_points = measurement()
    yv_profiles = measurement()
    yv_yg_points = measurement()
    yv_yg_profiles = measurement()
    yg_points = measurement()
    yg_profiles = measurement()
    note = optional_text()
    left_out = optional_text()

    class Meta:
        verbose_name = _("fecundity female")
        constraints = unique("fecundity_female", "cruise", "further_species", "code")

    def __str__(self) -> str:
        return self.code
