"""Settle the meaning of all the columns of a sheet. This is the entry point of the package."""

from surveys.files.mapping.answers import Answers
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.meanings.candidates import question_candidates
from surveys.files.mapping.meanings.depths import question_depth
from surveys.files.mapping.meanings.derived import derive_fields
from surveys.files.mapping.meanings.descriptions import restore_descriptions, withhold_descriptions
from surveys.files.mapping.meanings.flags import exclude_flagged_rows
from surveys.files.mapping.meanings.lookalikes import question_lookalikes, read_chosen_columns
from surveys.files.mapping.meanings.measures import apply_unit_answers, question_measures
from surveys.files.mapping.meanings.pieces import join_pieces
from surveys.files.mapping.meanings.remarks import question_remarks
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.meanings.sampling import settle_sampling
from surveys.files.mapping.meanings.scales import settle_scales
from surveys.files.mapping.meanings.sex_counts import settle_sex_counts
from surveys.files.mapping.meanings.sorted_volumes import settle_sorted_volumes
from surveys.files.mapping.meanings.species import choose_rows_of_species
from surveys.files.mapping.meanings.splits import settle_splits
from surveys.files.mapping.meanings.stage_parts import settle_stage_parts
from surveys.files.mapping.meanings.stage_series import settle_stage_series
from surveys.files.mapping.meanings.usual import read_usual_headings
from surveys.files.mapping.model import Part
from surveys.files.mapping.rows import SheetRows


def settle_columns(rows: SheetRows, part: Part, layout: Layout, answers: Answers) -> ColumnReview:
    """Return the review of a sheet, whose `part` is the one to read it by. Some of the rows may be dropped."""
    review = ColumnReview(rows, part, layout, answers)
    withheld_rules = withhold_descriptions(review)
    # The rows of other species go first, so that their values settle nothing.
    choose_rows_of_species(review)
    # These read a confirmed column in their own way, so they come before the plain reading of one.
    derive_fields(review)
    read_chosen_columns(review)
    settle_stage_series(review)
    settle_sex_counts(review)
    read_usual_headings(review)
    apply_unit_answers(review)
    settle_stage_parts(review)
    settle_scales(review)
    join_pieces(review)
    exclude_flagged_rows(review)
    settle_sorted_volumes(review)
    settle_splits(review)
    settle_sampling(review)
    question_lookalikes(review)
    question_candidates(review)
    question_remarks(review)
    question_depth(review)
    question_measures(review)
    restore_descriptions(review, withheld_rules)
    return review
