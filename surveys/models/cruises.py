"""A cruise, and what is set up for it before any sample is taken."""

from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from epmsite.text import Message
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.domain.cruise import SPECIES_HEADER_FIELDS
from surveys.models.fields import identifier, measurement, optional_text, person, unique
from surveys.models.species import SpeciesProfile

if TYPE_CHECKING:
    from surveys.models.observations import Fish

# The fields that a cruise has for its first species, and that `FurtherSpecies` has for each of the others.
SPECIES_FIELDS = ("profile", "import_notes", *SPECIES_HEADER_FIELDS)
_WEIGHTS = {"live": _("Live"), "preserved": _("Preserved")}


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

    def with_species(self, key: str) -> models.QuerySet["Cruise"]:
        """Return the listed cruises that have the species with this key, as their first or as a further one."""
        as_further = FurtherSpecies.objects.filter(key=key).values("cruise")
        return self.listed().filter(models.Q(profile__species__key=key) | models.Q(pk__in=as_further))


class Cruise(models.Model):
    """One survey. Every observation belongs to a cruise.

    An instance is the cruise as one of its species sees it. As it is loaded, that is the first species. `of_species`
    gives a copy for a further one, in which `profile` and the other SPECIES_FIELDS are that species' own. Whatever
    takes a cruise then reads and writes the counts, the catches and the fish of that species alone.
    """

    code = models.CharField(max_length=IDENTIFIER_LENGTH, unique=True)
    name = models.CharField(max_length=200, blank=True)
    # The species that the trawls sampled, and whose biomass is estimated.
    profile = models.ForeignKey(SpeciesProfile, models.PROTECT, related_name="cruises")
    # The time zone of the ship's clock.
    timezone = models.CharField(max_length=IDENTIFIER_LENGTH)
    # Whether the fish were weighed fresh or after preservation.
    weights = models.CharField(max_length=16, choices=_WEIGHTS, default="live")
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

    # The key of the further species that this instance is of. It is blank for the first species.
    further_species = ""
    # In the copy for a further species, the instance that it was made from.
    _of_first_species: "Cruise | None" = None

    objects = CruiseManager()

    class Meta:
        verbose_name = _("cruise")

    def __str__(self) -> str:
        return self.code

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.further_species:
            raise ValueError("Saving the copy for a further species would overwrite the first species' values.")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        """Return the address of the cruise's overview page."""
        return self.url("cruise", self.pk)

    def refresh_from_db(self, *args: Any, **kwargs: Any) -> None:
        if self.further_species:
            raise ValueError("Reloading the copy for a further species would give it the first species' values.")
        super().refresh_from_db(*args, **kwargs)
        vars(self).pop("further", None)

    def url(self, route: str, *arguments: object, **query: object) -> str:
        """Return the address of a page, as it is for this instance's species."""
        if self.further_species:
            query["species"] = self.further_species
        return reverse(route, args=arguments) + (f"?{urlencode(query)}" if query else "")

    @property
    def species_query(self) -> str:
        """What a template adds to an address that has no query, so that the page is of this instance's species."""
        return f"?{urlencode({'species': self.further_species})}" if self.further_species else ""

    @property
    def species_parameter(self) -> str:
        """The same as `species_query`, for an address that has a query already."""
        return self.species_query.replace("?", "&")

    @property
    def species_key(self) -> str:
        """The key of this instance's species."""
        return self.further_species or self.profile.species.key

    @cached_property
    def further(self) -> list["FurtherSpecies"]:
        """The further species, in the order in which they were added."""
        if self._of_first_species:
            return self._of_first_species.further
        if self.pk is None:
            return []
        return sorted(self.further_records.all(), key=lambda record: record.pk)

    @property
    def label(self) -> str:
        """The code, with this instance's species if the cruise has several."""
        if self.further_species or self.further:
            return _("{cruise} ({species})").format(cruise=self.code, species=self.profile.name)
        return self.code

    def has_species(self, key: str) -> bool:
        """Return whether the species with this key is the first or a further one."""
        return any(cruise.species_key == key for cruise in self.each_species())

    def each_species(self) -> list["Cruise"]:
        """Return the cruise as each of its species sees it, starting with the first."""
        return [self.of_species(""), *map(self.as_further_species, self.further)]

    def of_species(self, key: str) -> "Cruise":
        """Return the cruise as a species sees it. A blank key is the first species. Raises LookupError."""
        first = self._of_first_species or self
        if not key or key == first.species_key:
            return first
        for record in self.further:
            if record.key == key:
                return self.as_further_species(record)
        raise LookupError(f"Cruise {self.code} has no species {key}.")

    def of_species_or_empty(self, key: str) -> "Cruise":
        """Like `of_species`, but a species that the cruise no longer has gives a cruise with no counts and no fish."""
        try:
            return self.of_species(key)
        except LookupError:
            profile = SpeciesProfile.objects.filter(species__key=key).latest("version")
            return self.as_further_species(FurtherSpecies(key=key, profile=profile))

    def as_further_species(self, record: "FurtherSpecies") -> "Cruise":
        """Return the copy for a further species, which need not have been saved yet."""
        first = self.of_species("")
        cruise = copy(first)
        cruise._of_first_species = first
        cruise.further_species = record.key
        for name in SPECIES_FIELDS:
            setattr(cruise, name, getattr(record, name))
        return cruise

    def fish(self) -> models.QuerySet["Fish"]:
        """Return the fish of this instance's species."""
        # Imported here, because this model refers to the cruise.
        from surveys.models.observations import Fish

        return Fish.objects.filter(trawl__cruise=self, further_species=self.further_species)

    @property
    def import_messages(self) -> list[Message]:
        """What was skipped, assumed or set aside when the cruise was imported."""
        return [Message.from_stored(note) for note in self.import_notes]


class FurtherSpecies(models.Model):
    """A species that a cruise samples beside its first. `Cruise` describes the fields that they have in common."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="further_records")
    # The key of the profile's species. The records of this species hold it as `further_species`.
    key = identifier()
    profile = models.ForeignKey(SpeciesProfile, models.PROTECT, related_name="+")
    weights = models.CharField(max_length=16, choices=_WEIGHTS, default="live")
    component = models.CharField(max_length=IDENTIFIER_LENGTH, blank=True)
    season_start = models.DateField(null=True, blank=True)
    season_end = models.DateField(null=True, blank=True)
    settings = models.JSONField(default=dict, blank=True)
    truth = models.JSONField(default=dict, blank=True)
    import_notes = models.JSONField(default=list, blank=True)

    class Meta:
        verbose_name = _("further species")
        constraints = unique("further_species", "cruise", "key")

    def __str__(self) -> str:
        return self.key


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
