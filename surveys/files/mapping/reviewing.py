"""Look at each sheet's values as a whole, before its rows become records. A habit shows only in a whole column."""

from surveys.domain.problems import Findings
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.applied_formats import (
    AppliedFormat,
    applied_format,
    note_format,
    species_problem,
    unlisted_species_problem,
)
from surveys.files.mapping.blank_counts import resolve_blank_counts
from surveys.files.mapping.blank_factors import blank_factor_notes
from surveys.files.mapping.catch_rows import CatchRows
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.follicle_scale import resolve_follicle_scale
from surveys.files.mapping.format_flags import resolve_format_flags
from surveys.files.mapping.grid_cells import complete_cells
from surveys.files.mapping.missing_codes import resolve_codes
from surveys.files.mapping.raised_counts import resolve_raised_counts
from surveys.files.mapping.survey_years import join_spellings_of_cruises, joined_cruise_notes, set_aside_stray_years
from surveys.files.mapping.values import SheetValues


def review_values(values: SheetValues, template: Draft, answers: Answers, findings: Findings) -> None:
    """Change a sheet's values as the answers say, and add the questions and notes that they raise to `findings`."""
    if values.layout.name == "grid":
        complete_cells(values, findings)
    if not values.part.needs_a_cruise:
        return
    applied = applied_format(values)
    if not applied and (problem := unlisted_species_problem(values, template.species)):
        findings.problems.append(problem)
    if applied:
        _review_format(values, applied, template, answers, findings)

    join_spellings_of_cruises(values, findings)
    cruise_rule = values.part.rules.get("cruise")
    # A code that the user gives takes the place of the format's rule, but the rows still tell their own cruises.
    overruled_rule = applied.part.rules.get("cruise") if applied and applied.is_followed and not cruise_rule else None
    if rule := cruise_rule or overruled_rule:
        set_aside_stray_years(values, rule, answers, findings)
    if overruled_rule:
        findings.notes += joined_cruise_notes(values, overruled_rule, template.code)

    findings.notes += blank_factor_notes(values)
    resolve_codes(values, answers, findings)
    resolve_raised_counts(values, answers, findings)
    CatchRows(values, template.species, answers, findings).review(is_built_in=bool(applied and applied.is_followed))
    resolve_blank_counts(values, template.species, answers, findings)


def _review_format(
    values: SheetValues, applied: AppliedFormat, template: Draft, answers: Answers, findings: Findings
) -> None:
    has_odd_values = applied.is_followed and resolve_follicle_scale(values, answers, findings)
    problem = species_problem(values, applied, template.species, answers, has_odd_values=has_odd_values)
    if problem:
        findings.problems.append(problem)
    elif applied.is_followed:
        resolve_format_flags(values, applied.part, answers, findings)
        note_format(values, applied, template.species, findings)
