"""Turn counts that a file gives per m² or per m³ of sea back into the numbers that were counted."""

from typing import cast

from epmsite.text import message_type
from surveys.domain import units
from surveys.domain.cells import Value
from surveys.domain.numbers import CALCULATED_FORMAT
from surveys.domain.problems import Problem
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.model import Rule

NO_EFFORT = message_type(
    "import.density_without_effort",
    "This column is in {unit}. To turn that into a count, the same row must give sampled_area_m2, "
    "or volume_m3 and depth_m.",
)
DENSITIES_CONVERTED = message_type(
    "import.densities_converted",
    "These columns are in {unit}, and were turned into the numbers counted in the sorted part of the jar: {headings}.",
)
EFFORT_ASSUMED = message_type(
    "import.effort_assumed",
    "The file gives only the {unit}, so {field} was set to {amount:g} in every row. The densities stay as they are.",
)

Columns = dict[str, list[Value]]
_EFFORT_FIELDS = ("sampled_area_m2", "volume_m3", "flowmeter_start", "flowmeter_end", "pump_m3_per_min")


def convert_densities(columns: Columns, review: ColumnReview) -> None:
    """Replace the values of each field whose rule has the unit of a density. Faults go to the review's findings."""
    names_by_unit: dict[str, list[str]] = {}
    for name, rule in review.rules.items():
        if rule.unit in units.DENSITIES and name in columns:
            names_by_unit.setdefault(rule.unit, []).append(name)
    for unit, names in names_by_unit.items():
        _assume_effort_if_absent(unit, columns, review)
        factors = _counts_per_unit(units.DENSITIES[unit], columns, len(review.rows))
        headings = [review.heading_of(name) or name for name in names]
        rows_without_effort: dict[int, str] = {}
        for name, heading in zip(names, headings, strict=True):
            densities = cast(list[float | None], columns[name])
            for number, density, factor in zip(review.rows.row_numbers, densities, factors, strict=True):
                if density and factor is None:
                    rows_without_effort.setdefault(number, heading)
            columns[name] = list(map(_count, densities, factors))
        _report_missing_effort(rows_without_effort, unit, review, is_in_every_row=not any(factors))
        review.note(None, DENSITIES_CONVERTED(unit=units.unit_label(unit), headings=headings))


def _count(density: float | None, factor: float | None) -> float | None:
    if not density:
        return density
    return None if factor is None else float(format(density * factor, CALCULATED_FORMAT))


def _report_missing_effort(rows: dict[int, str], unit: str, review: ColumnReview, *, is_in_every_row: bool) -> None:
    message = NO_EFFORT(unit=units.unit_label(unit))
    for number, heading in rows.items():
        review.findings.problems.append(Problem(review.sheet.name, message, number, heading, is_fatal=is_in_every_row))
        if is_in_every_row:
            return


def _assume_effort_if_absent(unit: str, columns: Columns, review: ColumnReview) -> None:
    """Give tows that are known only by their densities the area or the volume that those refer to."""
    density = units.DENSITIES[unit]
    # A list of counts has no positions. The effort of its tows is in another file.
    describes_tows = review.layout.name == "tows" and ("latitude" in columns or "calcofi_line" in columns)
    if not describes_tows or any(name in columns for name in _EFFORT_FIELDS):
        return
    if density.per == "m²":
        name = "sampled_area_m2"
    elif density.per == "m³" and "depth_m" in columns:
        name = "volume_m3"
    else:
        return
    review.rules[name] = Rule(f"{density.amount:g}")
    columns[name] = [float(density.amount)] * len(review.rows)
    review.note(None, EFFORT_ASSUMED(unit=units.unit_label(unit), field=name, amount=density.amount))


def _counts_per_unit(density: units.Density, columns: Columns, row_count: int) -> list[float | None]:
    """Return, for each row, the count that a density of 1 stands for, or None if the row does not give its effort."""
    names = ("sampled_area_m2", "volume_m3", "depth_m", "duration_min", "pump_m3_per_min", "fraction_sorted")
    inputs = [cast(list[float | None], columns.get(name, [None] * row_count)) for name in names]
    factors: list[float | None] = []
    for area_m2, volume_m3, depth_m, duration_min, pump_m3_per_min, fraction_sorted in zip(*inputs, strict=True):
        if depth_m and volume_m3 and not area_m2:
            area_m2 = volume_m3 / depth_m
        elif depth_m and area_m2 and not volume_m3:
            volume_m3 = area_m2 * depth_m
        elif duration_min and pump_m3_per_min:
            volume_m3 = duration_min * pump_m3_per_min
        effort = {"m²": area_m2, "m³": volume_m3, "jar": 1}[density.per]
        factors.append(effort * (fraction_sorted or 1) / density.amount if effort else None)
    return factors
