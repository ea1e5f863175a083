"""Which column is which field, going by the headings."""

import re
from collections.abc import Iterable
from dataclasses import replace

from epmsite.text import quoted
from surveys.domain.columns import Column, plain
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.species import Species
from surveys.files.mapping import units
from surveys.files.mapping.counts import stage_number
from surveys.files.mapping.headings import ROMAN, Sheet
from surveys.files.mapping.layouts import BY_ROW, OF_TRAWL, SKIP, Layout, layouts_for
from surveys.files.mapping.model import Part, Rule

# Headings that are likely enough to suggest, but not sure enough to read a cruise folder by.
_LIKELY = {
    "tow": "id uniqueid haul haulid sample sampleid station stn townumber towno",
    "trawl": "haulid haulno set station",
    "fish": "id nfish fishno fishnumber specimen individual",
    "latitude": "declat latdd startlatitude",
    "longitude": "declon lng londd startlongitude",
    "temperature_c": "temp sst watertemperature temp20m surfacetemperature",
    "volume_m3": "volume vol volfilt volumesampled",
    "depth_m": "depth sdepth sampledepth towdepth",
    "sampled_area_m2": "areasampled",
    "fraction_sorted": "fraction proportionsorted split",
    "ship": "vessel",
    "note": "notes comment comments remarks",
    "length_mm": "length tl sl",
    "weight_g": "weight wt bodyweight",
    "gonad_weight_g": "wov gonad ovary ovaryweight",
    "mature": "mat maturity",
    "pof": "pofage",
    "batch_fecundity": "batch fecundity",
}
_TIME_PARTS = {
    "date": "date",
    "clock": "time clock towtime timeofday localtime hhmm",
    "year": "year yr",
    "month": "month",
    "day": "day",
    "hour": "hour hours hr",
    "minute": "minute minutes min",
    "second": "second seconds sec",
    "offset": "utcoffset offset tz timezone",
}
_HEMISPHERES = {
    "latitude": "ns lathem lathemisphere latitudehemisphere latdir",
    "longitude": "ew lonhem lonhemisphere longitudehemisphere londir",
}


def known_headings(layouts: Iterable[Layout]) -> set[str]:
    return {name for layout in layouts for field in layout.fields for name in _names(field)} | {"date"}


def _names(field: Column) -> set[str]:
    return {plain(name) for name in (field.name, field.heading, *field.aliases)}


def _split(heading: str) -> tuple[str, str]:
    """A heading's name, and the unit that it ends in."""
    heading = re.sub(r" \(column \d+\)$", "", heading)
    found = re.fullmatch(r"(.+?)\s*\((.+)\)|(.+)[\s_.]([^\s_.]+)", heading)
    unit = units.unit_named(found[2] or found[4]) if found else ""
    if found and found[2] and re.fullmatch(r"[A-Z]{2,4}T|(UTC|GMT)?\s*[+-][\d:]+", found[2]) and not unit:
        # A clock, which `declared.heed_declared` takes up.
        return plain(found[1]), ""
    return (
        (plain(found[1] or found[3]), unit)
        if found and (unit or (found[2] and units.is_unit(found[2])))
        else (plain(heading), "")
    )


def _matches(sheet: Sheet, field: Column, loosely: bool) -> list[tuple[str, Rule]]:
    """The headings that are this field, each with its rule."""
    own, others = units.own_unit(field), units.other_units(field)
    sure = _names(field)
    bare = {plain(field.label), _split(field.name.removeprefix(OF_TRAWL))[0]}
    likely = bare | set(_LIKELY.get(field.name.removeprefix(OF_TRAWL), "").split()) if loosely else set()
    found: list[tuple[str, Rule]] = []
    for heading, below in zip(sheet.headings, sheet.units, strict=True):
        name, unit = _split(heading)
        whole, unit_below = plain(re.sub(r" \(column \d+\)$", "", heading)), units.unit_named(below)
        if whole in sure and unit == own != "" and unit_below in others:
            message = f"The heading says {own}, but the row of units says {unit_below}."
            raise CruiseFileError([Problem(sheet.name, message, sheet.skipped, heading)])
        unit = unit_below if not unit or (whole in sure and unit not in others) else unit
        is_sure = whole in sure or (name in sure | bare and unit in (own, *others) if unit else name in sure)
        if is_sure or (name in likely and not found):
            found.append((heading, Rule(f"[{heading}]", unit if unit in others else "")))
    return found


def _time_rule(sheet: Sheet) -> Rule | None:
    """From a date and a clock in several columns."""
    split = [
        (*_split(heading), heading, units.unit_named(below))
        for heading, below in zip(sheet.headings, sheet.units, strict=True)
    ]
    found = {
        part: f"[{h}]" for part, names in _TIME_PARTS.items() for name, _, h, _ in split[::-1] if name in names.split()
    }
    date = found.get("date") or (
        "-".join(found[p] for p in ("year", "month", "day")) if {"year", "month", "day"} <= set(found) else ""
    )
    clock = (
        ":".join(found[p] for p in ("hour", "minute", "second") if p in found)
        if {"hour", "minute"} <= set(found)
        else found.get("clock")
    )
    if not (date and clock):
        whole = found.get("clock")
        return Rule(f"{whole} {found['offset']} | {whole}") if whole and "offset" in found else None
    source = f"{date} {clock}"
    # A time column that has its own date needs no other.
    if clock == found.get("clock") and any(
        re.search(r"(19|20)\d\d[-/]|/\d\d", cell) and not cell.startswith("1900")
        for cell in sheet.examples(clock[1:-1])
    ):
        return None
    is_utc = any(units.UTC in (unit, below) and f"[{heading}]" in source for _, unit, heading, below in split)
    return Rule(f"{source} {found['offset']} | {source}" if "offset" in found else source, units.UTC * is_utc)


def _stage_rules(sheet: Sheet, species: Species) -> list[tuple[str, str]]:
    """A heading that is only a numeral counts if the first two stages are both there."""
    numbers = {h: stage_number(re.sub(r"\s*\((eggs|column \d+)\)$", "", h), species) for h in sheet.headings}
    bare = {number for heading, number in numbers.items() if "st" not in heading.lower()}
    return [
        (f"stage_{n}", heading)
        for heading, n in numbers.items()
        if n and ("st" in heading.lower() or {1, 2} <= bare or (heading in ROMAN[1:] and len(species.stages) < n > 10))
    ]


def _part(sheet: Sheet, layout: Layout, species: Species, loosely: bool) -> tuple[Part, list[Problem]]:
    part, repeats, taken = Part(layout.name), [], set()
    staged = _stage_rules(sheet, species) if "stage_1" in layout.table.names else []
    for is_loose in (False, True)[: 1 + loosely]:
        for field in (field for field in layout.fields if field.name not in part.rules and field.name != "cruise"):
            is_stage = bool(re.fullmatch(r"stage_\d+", field.name))
            found = (
                [(h, Rule(f"[{h}]")) for name, h in staged if name == field.name]
                if is_stage
                else _matches(sheet, field, is_loose)
            )
            if found := [(heading, rule) for heading, rule in found if heading not in taken]:
                part.rules[field.name] = found[0][1]
                taken.add(found[0][0])
                repeats += [
                    Problem(
                        sheet.name,
                        f"{quoted(h.split(' (column ')[0])} repeats this column.",
                        sheet.header_row,
                        field.name,
                    )
                    for h, _ in found[1:]
                ]
    if loosely and layout.name == "tows" and "tow" not in part.rules and "calcofi_line" not in part.rules:
        part.rules |= {"tow": part.rules.pop("calcofi_station")} if "calcofi_station" in part.rules else {}
    part.rules |= {
        name: Rule(f"[{heading}]") for name, heading in staged if name not in part.rules and layout.field(name)
    }
    if layout.name == "tows" and not ("count" in part.rules and {"stage", "length_mm", "species"} & set(part.rules)):
        if loosely and "eggs" in plain(part.rules.get("count", Rule("")).source):
            part.rules.setdefault("total_eggs", part.rules["count"])
        part.rules = {name: rule for name, rule in part.rules.items() if name not in {field.name for field in BY_ROW}}
    prefix = OF_TRAWL * (layout.name == "fish_and_trawls")
    if layout.field(f"{prefix}time") and (rule := _time_rule(sheet)):
        part.rules[f"{prefix}time"] = rule
    for name, headings in _HEMISPHERES.items():
        side = next((heading for heading in sheet.headings if plain(heading) in headings.split()), None)
        if (
            side
            and (rule := part.rules.get(prefix + name))
            and not any("-" in cell for cell in sheet.examples(rule.source[1:-1], 200))
        ):
            part.rules[prefix + name] = replace(rule, source=f"{rule.source} [{side}]")
    return part, repeats


def exact_part(sheet: Sheet, layout: Layout, species: Species) -> Part:
    """For a cruise folder, where only a sure match is read. Raises CruiseFileError if two columns are one field."""
    part, repeats = _part(sheet, layout, species, loosely=False)
    if repeats:
        raise CruiseFileError(repeats)
    return part


def suggested_part(sheet: Sheet, species: Species, holds: str | None = None) -> Part:
    """For a person to correct. Without `holds`, the kind of file whose fields fit best."""
    layouts, parts = layouts_for(species), []
    for layout in [layouts[holds]] if holds else layouts.values():
        try:
            parts.append(_part(sheet, layout, species, loosely=True)[0])
        except CruiseFileError:
            parts.append(Part(layout.name))

    def fit(part: Part) -> tuple[bool, int, bool]:
        has_trawl = any(name.startswith(OF_TRAWL) for name in part.rules)
        return (
            plain(sheet.grid.stem) == plain(part.holds),
            len(part.rules),
            has_trawl or part.holds != "fish_and_trawls",
        )

    best = max(parts, key=fit)
    return best if holds or len(best.rules) > 1 or not sheet.header_row else Part(SKIP)
