"""What was observed. A measurement's field has the name of its column in `surveys.domain.columns`.

Not measured is NULL, and zero is zero. Only raw readings are stored; densities are derived.
"""

from datetime import datetime, timedelta, timezone
from typing import Any

from django.db import models
from django.urls import reverse

from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.models.fields import identifier, measurement, optional_text, person, unique
from surveys.models.species import Species, SpeciesProfile


def on_its_clock(time: datetime | None, utc_offset_s: int | None) -> datetime | None:
    return time and time.astimezone(timezone(timedelta(seconds=utc_offset_s or 0)))


def offset_s(time: datetime | None) -> int | None:
    return None if time is None else round((time.utcoffset() or timedelta()).total_seconds())


class CruiseManager(models.Manager["Cruise"]):
    def withdrawn(self) -> models.QuerySet["Cruise"]:
        """Those whose import was undone, and that have stayed empty."""
        # Imported here, because the log's models refer to the cruise.
        from surveys.models.history import ChangeSet

        emptied = self.filter(change_sets__undoes__kind=ChangeSet.Kind.NEW_CRUISE_IMPORT)
        kinds: Any = (Tow, Trawl, CufesSample, Gear)
        return emptied.filter(*(~models.Exists(kind.objects.filter(cruise=models.OuterRef("pk"))) for kind in kinds))

    def listed(self) -> models.QuerySet["Cruise"]:
        return self.exclude(pk__in=self.withdrawn())


class Cruise(models.Model):
    code = models.CharField(max_length=IDENTIFIER_LENGTH, unique=True)
    name = models.CharField(max_length=200, blank=True)
    # The species that the trawls sampled, and whose biomass is estimated.
    profile = models.ForeignKey(SpeciesProfile, models.PROTECT, related_name="cruises")
    timezone = models.CharField(max_length=IDENTIFIER_LENGTH)
    weights = models.CharField(max_length=16, choices={"live": "Live", "preserved": "Preserved"}, default="live")
    start_date = models.DateField(null=True, blank=True)
    end_date = models.DateField(null=True, blank=True)
    cufes_threshold_per_min = measurement()
    locked = models.BooleanField(default=False)
    simulated = models.BooleanField(default=False)
    truth = models.JSONField(default=dict, blank=True)
    import_notes = models.JSONField(default=list, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = person()
    settings = models.JSONField(default=dict, blank=True)

    objects = CruiseManager()

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("cruise", args=[self.pk])


class Region(models.Model):
    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="regions")
    code = identifier()

    class Meta:
        constraints = unique("region", "cruise", "code")

    def __str__(self) -> str:
        return self.code


class Gear(models.Model):
    """A plankton net as rigged on one cruise."""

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
    larva_retention = optional_text()
    day_catch = optional_text()
    live_length_mm = optional_text()

    class Meta:
        constraints = unique("gear", "cruise", "code")

    def __str__(self) -> str:
        return self.code


class PlannedStation(models.Model):
    """Where a tow is to be made. They are stored in the order of steaming."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="planned_stations")
    code = identifier()
    latitude = models.FloatField()
    longitude = models.FloatField()
    calcofi_line = measurement()
    calcofi_station = measurement()

    class Meta:
        constraints = unique("planned_station", "cruise", "code")

    def __str__(self) -> str:
        return self.code


class Station(models.Model):
    """What every sample taken at sea has."""

    code = identifier()
    time_utc = models.DateTimeField(null=True, blank=True)
    utc_offset_s = models.IntegerField(null=True, blank=True)
    latitude = measurement()
    longitude = measurement()
    ship = optional_text(IDENTIFIER_LENGTH)
    note = optional_text()
    left_out = optional_text()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.code

    @property
    def time(self) -> datetime | None:
        """On the clock that it was recorded by."""
        return on_its_clock(self.time_utc, self.utc_offset_s)

    @time.setter
    def time(self, time: datetime | None) -> None:
        self.time_utc = time
        self.utc_offset_s = offset_s(time)

    @property
    def time_text(self) -> str:
        return f"{self.time:%Y-%m-%d %H:%M}" if self.time else ""


class Haul(Station):
    """What tows and trawls share."""

    calcofi_line = measurement()
    calcofi_station = measurement()
    region = models.ForeignKey(Region, models.RESTRICT, null=True, blank=True)

    class Meta:
        abstract = True


class Tow(Haul):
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
    repeat_of = models.ForeignKey("self", models.RESTRICT, null=True, blank=True, related_name="repeats")

    class Meta:
        constraints = unique("tow", "cruise", "code")


class Progress(models.TextChoices):
    TO_SORT = "to_sort"
    TO_STAGE = "to_stage"
    DONE = "done"
    OTHER_SPECIES = "other"


class EggCount(models.Model):
    """The eggs and larvae of one species in one tow. Every tow has one for its cruise's species."""

    tow = models.ForeignKey(Tow, models.CASCADE, related_name="egg_counts")
    species = models.ForeignKey(Species, models.PROTECT, related_name="+")
    fraction_sorted = measurement()
    total_eggs = measurement()
    # A count or null for each stage, youngest first. The stages are read, saved and corrected together.
    stages = models.JSONField(default=list, blank=True)
    disintegrated = measurement()
    larvae = measurement()
    # What the label inside the jar read, if it differed from the one outside.
    other_inside_label = optional_text(200)
    sorted_by = person()
    sorting_note = optional_text()
    staged_by = person()
    staging_note = optional_text()
    wants_second_reading = models.BooleanField(default=False)
    # Follows from the counts; stored so that the queues are one query.
    progress = models.CharField(max_length=8, choices=Progress, default=Progress.OTHER_SPECIES, db_index=True)

    class Meta:
        constraints = unique("egg_count", "tow", "species")

    def __str__(self) -> str:
        return f"{self.species} in tow {self.tow}"

    def update_progress(self, profile: SpeciesProfile) -> None:
        needed = self.stages if profile.spawning_hour is not None else self.stages[:1]
        if self.staged_by is not None or (needed and None not in needed) or self.total_eggs == 0:
            self.progress = Progress.DONE
        elif self.total_eggs is not None or self.is_staged:
            self.progress = Progress.TO_STAGE
        else:
            self.progress = Progress.TO_SORT

    @property
    def staged_eggs(self) -> float:
        return sum(eggs or 0 for eggs in (*self.stages, self.disintegrated))

    @property
    def is_staged(self) -> bool:
        return any(eggs is not None for eggs in self.stages)


class LarvaCount(models.Model):
    """The larvae of one species and length class in one tow."""

    tow = models.ForeignKey(Tow, models.CASCADE, related_name="larva_counts")
    species = models.ForeignKey(Species, models.PROTECT, related_name="+")
    length_mm = models.FloatField()
    larvae = models.FloatField()

    class Meta:
        constraints = unique("larva_count", "tow", "species", "length_mm")

    def __str__(self) -> str:
        return f"{self.species} at {self.length_mm:g} mm in tow {self.tow}"


class CufesSample(Station):
    """Its time and position are those of the start. The counts are of the cruise's species."""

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
        verbose_name = "CUFES sample"
        constraints = unique("cufes_sample", "cruise", "code")

    @property
    def stop_time(self) -> datetime | None:
        return on_its_clock(self.stop_time_utc, self.stop_utc_offset_s)

    @stop_time.setter
    def stop_time(self, time: datetime | None) -> None:
        self.stop_time_utc, self.stop_utc_offset_s = time, offset_s(time)


class Trawl(Haul):
    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="trawls")
    catch_kg = measurement()
    females_counted = models.PositiveIntegerField(null=True, blank=True)
    males_counted = models.PositiveIntegerField(null=True, blank=True)
    size_measure = measurement()

    class Meta:
        constraints = unique("trawl", "cruise", "code")


class Fish(models.Model):
    trawl = models.ForeignKey(Trawl, models.CASCADE, related_name="fish")
    code = identifier()
    sex = models.CharField(max_length=1, choices={"F": "Female", "M": "Male"}, null=True, blank=True)  # noqa: DJ001
    random_sample = models.BooleanField(default=True)
    length_mm = measurement()
    weight_g = measurement()
    gonad_weight_g = measurement()
    mature = models.BooleanField(null=True, blank=True)
    hydrated = models.BooleanField(null=True, blank=True)
    # "none", or the follicles' age in days. NULL is unread.
    pof = optional_text(4)
    oocyte_class = optional_text(16)
    atretic_state = models.PositiveSmallIntegerField(null=True, blank=True)
    batch_fecundity = measurement()
    note = optional_text()
    left_out = optional_text()

    class Meta:
        verbose_name_plural = "fish"
        constraints = unique("fish", "trawl", "code")

    def __str__(self) -> str:
        return f"{self.trawl}/{self.code}"


class OvarySample(models.Model):
    fish = models.ForeignKey(Fish, models.CASCADE, related_name="ovary_samples")
    sample_weight_g = models.FloatField()
    hydrated_oocytes = models.FloatField()

    def __str__(self) -> str:
        return f"{self.sample_weight_g} g of fish {self.fish}"
