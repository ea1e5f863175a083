"""A cruise, and what is set up for it before any sample is taken."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from epmsite.text import Message
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.models.fields import identifier, measurement, optional_text, person, unique
from surveys.models.species import SpeciesProfile


class CruiseManager(models.Manager["Cruise"]):
    """Tells the cruises in use from those that only remain because their history belongs to them."""

    def withdrawn(self) -> models.QuerySet["Cruise"]:
        """Return the cruises whose import was undone, and that have stayed empty since."""
        # Imported here, because these models refer to the cruise.
        from surveys.models import ChangeSet, CufesSample, FecundityFemale, Tow, Trawl

        cruises = self.filter(change_sets__undoes__kind=ChangeSet.Kind.NEW_CRUISE_IMPORT)
        for model in (Tow, Trawl, CufesSample, FecundityFemale, Gear):
            records = model._default_manager.filter(cruise=models.OuterRef("pk"))
            cruises = cruises.filter(~models.Exists(records))
        return cruises

    def listed(self) -> models.QuerySet["Cruise"]:
        """Return the cruises that lists should show, which are all but the withdrawn ones."""
        return self.exclude(pk__in=self.withdrawn())


class Cruise(models.Model):
    """One survey of one species. Every observation belongs to a cruise."""

    code = models.CharField(max_length=IDENTIFIER_LENGTH, unique=True)
    name = models.CharField(max_length=200, blank=True)
    # The species that the trawls sampled, and whose biomass is estimated.
    profile = models.ForeignKey(SpeciesProfile, models.PROTECT, related_name="cruises")
    # The time zone of the ship's clock.
    timezone = models.CharField(max_length=IDENTIFIER_LENGTH)
    # Whether the fish were weighed fresh or after preservation.
    weights = models.CharField(max_length=16, choices={"live": _("Live"), "preserved": _("Preserved")}, default="live")
    start_date = models.DateField(null=True, blank=True)
    end_date = models.DateField(null=True, blank=True)
    # The part of the stock that it surveyed. A season adds up its components.
    component = models.CharField(max_length=IDENTIFIER_LENGTH, blank=True)
    # The first and the last day of spawning of that component.
    season_start = models.DateField(null=True, blank=True)
    season_end = models.DateField(null=True, blank=True)
    cufes_threshold_per_min = measurement()
    # A locked cruise refuses every change until a biologist unlocks it.
    locked = models.BooleanField(default=False)
    simulated = models.BooleanField(default=False)
    # For a simulated cruise, the true values that it was made from.
    truth = models.JSONField(default=dict, blank=True)
    # Stored messages, which every estimate of the cruise repeats. Read them as `import_messages`.
    import_notes = models.JSONField(default=list, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = person()
    # The settings of the estimate that came with the cruise's folder.
    settings = models.JSONField(default=dict, blank=True)

    objects = CruiseManager()

    class Meta:
        verbose_name = _("cruise")

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        """Return the address of the cruise's overview page."""
        return reverse("cruise", args=[self.pk])

    @property
    def import_messages(self) -> list[Message]:
        """What was skipped, assumed or set aside when the cruise was imported."""
        return [Message.from_stored(note) for note in self.import_notes]


class Region(models.Model):
    """A part of the survey area whose biomass is estimated separately."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="regions")
    code = identifier()

    class Meta:
        verbose_name = _("region")
        constraints = unique("region", "cruise", "code")

    def __str__(self) -> str:
        return self.code


class Gear(models.Model):
    """A plankton net, as it was rigged on one cruise."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="gears")
    code = identifier()
    mouth_area_m2 = measurement()
    mesh_mm = measurement()
    egg_retention = measurement()
    vertical = models.BooleanField(null=True, blank=True)
    flowmeter_m_per_rev = measurement()
    flowmeter_digits = models.PositiveSmallIntegerField(null=True, blank=True)
    min_speed_m_s = measurement()
    max_speed_m_s = measurement()
    egg_retention_cv = measurement()
    # The next three are text that lists a value for each larval length.
    larva_retention = optional_text()
    day_catch = optional_text()
    live_length_mm = optional_text()

    class Meta:
        verbose_name = _("gear")
        constraints = unique("gear", "cruise", "code")

    def __str__(self) -> str:
        return self.code


class PlannedStation(models.Model):
    """A place where a tow is to be made. Planned stations are stored in the order in which the ship visits them."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="planned_stations")
    code = identifier()
    latitude = models.FloatField()
    longitude = models.FloatField()
    calcofi_line = measurement()
    calcofi_station = measurement()

    class Meta:
        verbose_name = _("planned station")
        constraints = unique("planned_station", "cruise", "code")

    def __str__(self) -> str:
        return self.code
