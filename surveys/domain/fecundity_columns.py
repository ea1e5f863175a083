"""The columns of the females that are sampled for realised fecundity."""

from epmsite.text import gettext_lazy
from surveys.domain.table_types import NOTE_LENGTH, Column, Table

_MAX_COUNT = 1e6


def _positive(name: str, label: str, unit: str, high: float) -> Column:
    return Column(name, label, unit=unit, high=high, above_low=True)


def _count(name: str, label: str) -> Column:
    return Column(name, label, high=_MAX_COUNT)


FECUNDITY_FEMALES = Table(
    "fecundity_females",
    (
        Column("female", gettext_lazy("Female"), "text", required=True),
        _positive("length_mm", gettext_lazy("Length"), "mm", high=5000),
        _positive("weight_g", gettext_lazy("Weight"), "g", high=1e6),
        _positive("gonad_weight_g", gettext_lazy("Gonad weight"), "g", high=1e6),
        Column("passed_histology", gettext_lazy("Passed the histological screening"), "yes_no"),
        Column("passed_whole_mount", gettext_lazy("Passed the whole-mount screening"), "yes_no"),
        _positive("oocyte_diameter_p95_um", gettext_lazy("95th percentile of oocyte diameter"), "µm", high=1e4),
        _positive("tissue_weight_mg", gettext_lazy("Weight of the tissue"), "mg", high=1e5),
        _count("oocytes", gettext_lazy("Oocytes in the tissue")),
        Column("spawning", gettext_lazy("Spawning"), "yes_no"),
        Column("early_alpha_atresia", gettext_lazy("Early alpha atresia"), "yes_no"),
        _positive("field_area_cm2", gettext_lazy("Area of one picture"), "cm²", high=1e4),
        _positive("pictures", gettext_lazy("Pictures"), "", high=_MAX_COUNT),
        _positive("usable_points", gettext_lazy("Usable grid points"), "", high=_MAX_COUNT),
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
