"""The samples that were taken at sea, and what was counted and measured in them.

The field of a measurement has the name of its column in `surveys.domain.columns`, which declares its unit and range.
A value that was not measured is NULL, and zero is zero. Only raw readings are stored: densities are calculated.

`str` of a record is its identifier, which barcodes and the digests of accepted findings rely on, so it is never
translated. To name a record for a reader, use `surveys.models.titles.record_title`.
"""

from datetime import datetime, timedelta, timezone

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.models.cruises import Cruise, Gear, Region
from surveys.models.fields import further_species_key, identifier, measurement, optional_text, person, unique
from surveys.models.species import Species, SpeciesProfile


def local_time(time_utc: datetime | None, utc_offset_s: int | None) -> datetime | None:
    """Return a stored time on the clock that it was recorded by."""
    if time_utc is None:
        return None
    return time_utc.astimezone(timezone(timedelta(seconds=utc_offset_s or 0)))


def utc_offset_s_of(time: datetime | None) -> int | None:
    """Return how many seconds the clock of this time is ahead of UTC."""
    if time is None:
        return None
    offset = time.utcoffset() or timedelta()
    return round(offset.total_seconds())


class Station(models.Model):
    """The fields that every sample taken at sea has."""

    code = identifier()
    time_utc = models.DateTimeField(null=True, blank=True)
    # The offset of the clock that the time was recorded by. Read and set both fields as `time`.
    utc_offset_s = models.IntegerField(null=True, blank=True)
    latitude = measurement()
    longitude = measurement()
    ship = optional_text(IDENTIFIER_LENGTH)
    note = optional_text()
    # A biologist's justification for excluding the record from estimates. NULL if it is included.
    left_out = optional_text()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.code

    @property
    def time(self) -> datetime | None:
        """The time of the sample, on the clock that it was recorded by."""
        return local_time(self.time_utc, self.utc_offset_s)

    @time.setter
    def time(self, time: datetime | None) -> None:
        self.time_utc = time
        self.utc_offset_s = utc_offset_s_of(time)

    @property
    def time_text(self) -> str:
        """The time to the minute, or empty text if there is none."""
        return f"{self.time:%Y-%m-%d %H:%M}" if self.time else ""


class Haul(Station):
    """The fields that tows and trawls share."""

    calcofi_line = measurement()
    calcofi_station = measurement()
    region = models.ForeignKey(Region, models.RESTRICT, null=True, blank=True)

    class Meta:
        abstract = True


class Tow(Haul):
    """One haul of a plankton net. What its sample held is in its egg counts and larva counts."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="tows")
    gear = models.ForeignKey(Gear, models.RESTRICT, null=True, blank=True)
    temperature_c = measurement()
    sampled_area_m2 = measurement()
    volume_m3 = measurement()
    depth_m = measurement()
    stratum = models.PositiveSmallIntegerField(null=True, blank=True)
    station_area_km2 = measurement()
    wire_angle_deg = measurement()
    wire_out_m = measurement()
    haul_time_s = measurement()
    flowmeter_start = measurement()
    flowmeter_end = measurement()
    expected_eggs = measurement()
    failed = models.BooleanField(default=False)
    # The earlier tow that this one was made to replace.
    repeat_of = models.ForeignKey("self", models.RESTRICT, null=True, blank=True, related_name="repeats")

    class Meta:
        verbose_name = _("tow")
        constraints = unique("tow", "cruise", "code")


class Progress(models.TextChoices):
    """How far the laboratory has come with an egg count."""

    TO_SORT = "to_sort", _("To sort")
    TO_STAGE = "to_stage", _("To stage")
    DONE = "done", _("Done")
    # The count is not of any of the cruise's species, so it is in no queue.
    OTHER_SPECIES = "other", _("Other species")


class EggCount(models.Model):
    """The eggs and larvae of one species in one tow. Every tow has one for each of its cruise's species."""

    tow = models.ForeignKey(Tow, models.CASCADE, related_name="egg_counts")
    species = models.ForeignKey(Species, models.PROTECT, related_name="+")
    further_species = further_species_key()
    # For a further species, whether the tow is in its spawning area. That of the first species is the tow's own.
    stratum = models.PositiveSmallIntegerField(null=True, blank=True)
    fraction_sorted = measurement()
    total_eggs = measurement()
    # A count or null for each stage, youngest first. The stages are read, saved and corrected together.
    stages = models.JSONField(default=list, blank=True)
    disintegrated = measurement()
    larvae = measurement()
    # What the label inside the jar said, if it differed from the label outside.
    other_inside_label = optional_text(200)
    sorted_by = person()
    sorting_note = optional_text()
    staged_by = person()
    staging_note = optional_text()
    wants_second_reading = models.BooleanField(default=False)
    # It follows from the counts, and is stored so that each work queue is one query.
    progress = models.CharField(max_length=8, choices=Progress, default=Progress.OTHER_SPECIES, db_index=True)

    class Meta:
        verbose_name = _("egg count")
        constraints = unique("egg_count", "tow", "species")

    def __str__(self) -> str:
        return f"{self.species} in tow {self.tow}"

    @property
    def cruise(self) -> Cruise:
        """The tow's cruise, as this count's species sees it."""
        return self.tow.cruise.of_species(self.further_species)

    def update_progress(self, profile: SpeciesProfile) -> None:
        """Set `progress` from the counts. Call this before saving a count of one of the cruise's species."""
        # Without a daily spawning hour, the estimate uses only the first stage.
        needed_stages = self.stages[:1] if profile.spawning_hour is None else self.stages
        has_needed_stages = bool(needed_stages) and None not in needed_stages
        if self.staged_by is not None or has_needed_stages or self.total_eggs == 0:
            self.progress = Progress.DONE
        elif self.total_eggs is not None or self.is_staged:
            self.progress = Progress.TO_STAGE
        else:
            self.progress = Progress.TO_SORT

    @property
    def staged_eggs(self) -> float:
        """The number of eggs that have been counted by stage so far, including the disintegrated ones."""
        return sum(eggs or 0 for eggs in (*self.stages, self.disintegrated))

    @property
    def is_staged(self) -> bool:
        """Whether any stage has been counted."""
        return any(eggs is not None for eggs in self.stages)


class LarvaCount(models.Model):
    """The larvae of one species and length class in one tow."""

    tow = models.ForeignKey(Tow, models.CASCADE, related_name="larva_counts")
    species = models.ForeignKey(Species, models.PROTECT, related_name="+")
    length_mm = models.FloatField()
    larvae = models.FloatField()

    class Meta:
        verbose_name = _("larva count")
        constraints = unique("larva_count", "tow", "species", "length_mm")

    def __str__(self) -> str:
        return f"{self.species} at {self.length_mm:g} mm in tow {self.tow}"


class CufesSample(Station):
    """One interval of the continuous underway fish egg sampler (CUFES).

    Its `time` and its position are those of the start. The counts are of the cruise's first species.
    """

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="cufes")
    transect = optional_text(IDENTIFIER_LENGTH)
    stop_time_utc = models.DateTimeField(null=True, blank=True)
    stop_utc_offset_s = models.IntegerField(null=True, blank=True)
    stop_latitude = measurement()
    stop_longitude = measurement()
    duration_min = measurement()
    temperature_c = measurement()
    pump_m3_per_min = measurement()
    stratum = models.PositiveSmallIntegerField(null=True, blank=True)
    eggs_at_sea = measurement()
    total_eggs = measurement()
    stages = models.JSONField(default=list, blank=True)

    class Meta:
        verbose_name = _("CUFES sample")
        constraints = unique("cufes_sample", "cruise", "code")

    @property
    def stop_time(self) -> datetime | None:
        """The end of the interval, on the clock that it was recorded by."""
        return local_time(self.stop_time_utc, self.stop_utc_offset_s)

    @stop_time.setter
    def stop_time(self, time: datetime | None) -> None:
        self.stop_time_utc = time
        self.stop_utc_offset_s = utc_offset_s_of(time)


class CufesCount(models.Model):
    """What one CUFES sample held of a further species. The sample itself has these fields for the first species."""

    sample = models.ForeignKey(CufesSample, models.CASCADE, related_name="further_counts")
    further_species = further_species_key()
    stratum = models.PositiveSmallIntegerField(null=True, blank=True)
    eggs_at_sea = measurement()
    total_eggs = measurement()
    stages = models.JSONField(default=list, blank=True)

    class Meta:
        verbose_name = _("CUFES count")
        constraints = unique("cufes_count", "sample", "further_species")

    def __str__(self) -> str:
        return f"{self.further_species} in CUFES sample {self.sample}"


class Trawl(Haul):
    """One haul for adult fish. The catch is that of the cruise's first species."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="trawls")
    catch_kg = measurement()
    females_counted = models.PositiveIntegerField(null=True, blank=True)
    males_counted = models.PositiveIntegerField(null=True, blank=True)
    size_measure = measurement()
    haul_weight = measurement()

    class Meta:
        verbose_name = _("trawl")
        constraints = unique("trawl", "cruise", "code")


class Catch(models.Model):
    """What one trawl caught of a further species. The trawl itself has these fields for the first species."""

    trawl = models.ForeignKey(Trawl, models.CASCADE, related_name="further_catches")
    further_species = further_species_key()
    catch_kg = measurement()
    females_counted = models.PositiveIntegerField(null=True, blank=True)
    males_counted = models.PositiveIntegerField(null=True, blank=True)
    size_measure = measurement()
    haul_weight = measurement()

    class Meta:
        verbose_name = _("catch")
        constraints = unique("catch", "trawl", "further_species")

    def __str__(self) -> str:
        return f"{self.further_species} in trawl {self.trawl}"


class Fish(models.Model):
    """One adult fish from a trawl, with the reading of its ovary's slide."""

    trawl = models.ForeignKey(Trawl, models.CASCADE, related_name="fish")
    further_species = further_species_key()
    code = identifier()
    sex = models.CharField(max_length=1, choices={"F": _("Female"), "M": _("Male")}, null=True, blank=True)  # noqa: DJ001
    # False for a fish that was picked on purpose, such as a hydrated female for its batch fecundity.
    random_sample = models.BooleanField(default=True)
    length_mm = measurement()
    weight_g = measurement()
    gonad_weight_g = measurement()
    mature = models.BooleanField(null=True, blank=True)
    hydrated = models.BooleanField(null=True, blank=True)
    # The age in days of its postovulatory follicles (POFs), or "none". NULL if the slide has not been read.
    pof = optional_text(4)
    oocyte_class = optional_text(16)
    atretic_state = models.PositiveSmallIntegerField(null=True, blank=True)
    batch_fecundity = measurement()
    maturity_stage = optional_text(IDENTIFIER_LENGTH)
    follicle_stage = optional_text(IDENTIFIER_LENGTH)
    otolith = optional_text(IDENTIFIER_LENGTH)
    age_years = models.PositiveSmallIntegerField(null=True, blank=True)
    note = optional_text()
    # A biologist's justification for excluding the record from estimates. NULL if it is included.
    left_out = optional_text()

    class Meta:
        verbose_name = _("fish")
        verbose_name_plural = pgettext_lazy("plural", "fish")
        constraints = unique("fish", "trawl", "further_species", "code")

    def __str__(self) -> str:
        return f"{self.trawl}/{self.code}"

    @property
    def cruise(self) -> Cruise:
        """The trawl's cruise, as this fish's species sees it."""
        return self.trawl.cruise.of_species(self.further_species)


class OvarySample(models.Model):
    """A weighed piece of one female's ovary, whose hydrated oocytes were counted for her batch fecundity."""

    fish = models.ForeignKey(Fish, models.CASCADE, related_name="ovary_samples")
    sample_weight_g = models.FloatField()
    hydrated_oocytes = models.FloatField()

    class Meta:
        verbose_name = _("ovary sample")

    def __str__(self) -> str:
        return f"{self.sample_weight_g} g of fish {self.fish}"
