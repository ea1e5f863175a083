"""The columns of the females that are sampled for realised fecundity."""

from collections.abc import Collection

from epmsite.text import gettext_lazy
from surveys.domain.table_types import NOTE_LENGTH, Column, Table

_MAX_COUNT = 1e6
_MIN_YEAR = 1850
_MAX_YEAR = 2200

# The classes of atretic oocytes: yolk vesicle, yolk vesicle to yolk granule, and yolk granule.
ATRESIA_CLASSES = {"yv": "YV", "yv_yg": "YV-YG", "yg": "YG"}
# An oocyte count needs these, and the weights of the female and of her ovary.
COUNT_COLUMNS = ("tissue_weight_mg", "oocytes")
# What was counted on the slide. A reading of intensity needs all of these, even where they are 0.
STEREOLOGY_COUNTS = tuple(f"{name}_{count}" for name in ATRESIA_CLASSES for count in ("points", "profiles"))
STEREOLOGY_COLUMNS = ("field_area_cm2", "pictures", "usable_points", *STEREOLOGY_COUNTS)
# No other table has anything like these.
_DISTINCTIVE_COLUMNS = ("passed_whole_mount", "oocyte_diameter_p95_um", "early_alpha_atresia", *STEREOLOGY_COUNTS)


def are_fecundity_columns(names: Collection[str]) -> bool:
    """Whether these columns show a table of females for realised fecundity, and not one of fish or of ovary samples."""
    has_whole_count = all(name in names for name in ("weight_g", *COUNT_COLUMNS))
    return has_whole_count or any(name in names for name in _DISTINCTIVE_COLUMNS)


def _positive(name: str, label: str, unit: str, high: float, *aliases: str) -> Column:
    return Column(name, label, unit=unit, high=high, above_low=True, aliases=aliases)


def _count(name: str, label: str, *aliases: str) -> Column:
    return Column(name, label, high=_MAX_COUNT, aliases=aliases)


def _flag(name: str, label: str, *aliases: str) -> Column:
    return Column(name, label, "yes_no", aliases=aliases)


FECUNDITY_FEMALES = Table(
    "fecundity_females",
    (
        Column("female", gettext_lazy("Female"), "text", required=True, aliases=("sample_ref", "sample", "fish_id")),
        # Only a name, because such females often come from hauls that are not the cruise's own trawls.
        Column("haul", gettext_lazy("Haul"), "text", aliases=("trawl", "haul_id")),
        Column("year", gettext_lazy("Year"), "whole", low=_MIN_YEAR, high=_MAX_YEAR),
        _positive("length_mm", gettext_lazy("Length"), "mm", 5000, "fish_length", "total_length"),
        _positive("weight_g", gettext_lazy("Weight"), "g", 1e6, "fish_weight", "total_weight", "body_weight"),
        _positive("gonad_weight_g", gettext_lazy("Ovary weight"), "g", 1e6, "gonad_weight"),
        _flag("passed_histology", gettext_lazy("Passed the histological screening"), "histology"),
        _flag("passed_whole_mount", gettext_lazy("Passed the whole-mount screening"), "whole_mount"),
        _positive("oocyte_diameter_p95_um", gettext_lazy("95th percentile of oocyte diameter"), "µm", 1e4, "p95"),
        _positive("tissue_weight_mg", gettext_lazy("Weight of the tissue"), "mg", 1e5, "tissue_weight"),
        _count("oocytes", gettext_lazy("Oocytes in the tissue"), "oocyte_count"),
        _flag("spawning", gettext_lazy("Spawning")),
        _flag("early_alpha_atresia", gettext_lazy("Early alpha atresia"), "early_alpha"),
        _positive("field_area_cm2", gettext_lazy("Area of one picture"), "cm²", 1e4, "field_area"),
        _positive("pictures", gettext_lazy("Pictures"), "", _MAX_COUNT),
        _positive("usable_points", gettext_lazy("Usable grid points"), "", _MAX_COUNT),
        _count("yv_points", gettext_lazy("Points on YV oocytes")),
        _count("yv_profiles", gettext_lazy("Profiles of YV oocytes")),
        _count("yv_yg_points", gettext_lazy("Points on YV-YG oocytes")),
        _count("yv_yg_profiles", gettext_lazy("Profiles of YV-YG oocytes")),
        _count("yg_points", gettext_lazy("Points on YG oocytes")),
        _count("yg_profiles", gettext_lazy("Profiles of YG oocytes")),
        Column("note", gettext_lazy("Note"), "text", longest=NOTE_LENGTH),
        Column("left_out", gettext_lazy("Justification for excluding"), "text", longest=NOTE_LENGTH),
    ),
    key=("female",),
    label=gettext_lazy("Fecundity female"),
)
