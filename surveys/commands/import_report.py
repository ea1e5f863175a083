"""The preview of an import, as lines for the terminal."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from epmsite.text import listed
from surveys.importing.previews import Preview

MAX_CRUISES_SHOWN = 30
MAX_DIFFERENCES_SHOWN = 30
# For each check.
MAX_FLAGS_SHOWN = 5


def preview_lines(preview: Preview) -> list[str]:
    """Return what an import does with its rows, which stored values it changes, its notes, and what is in doubt."""
    notes = [_("Note: {note}").format(note=note) for note in preview.ordinary_notes]
    outcome = [*_cruise_lines(preview), *_file_lines(preview), *_table_lines(preview), *_difference_lines(preview)]
    return [*outcome, *notes, *_doubt_lines(preview)]


def _cruise_lines(preview: Preview) -> Iterator[str]:
    """Name the new cruises if the files hold several, because a slip in a row can make one."""
    if preview.new_cruises and len(preview.new_cruises) + len(preview.stored_cruises) > 1:
        yield _("New cruises: {codes}.").format(codes=listed(sorted(preview.new_cruises), MAX_CRUISES_SHOWN))


def _doubt_lines(preview: Preview) -> Iterator[str]:
    """Give the doubtful readings and the flags. They come last, so that they stay on the screen."""
    for note in preview.doubtful_notes:
        yield _("Check: {note}").format(note=note)
    for group in preview.flag_groups:
        heading = _("Check: {title} ({count:,})") if group.bears_on_estimate else _("Note: {title} ({count:,})")
        yield heading.format(title=group.title, count=group.count)
        for place, message in group.flags[:MAX_FLAGS_SHOWN]:
            yield f"  {place}: {message}" if place else f"  {message}"
        hidden_count = group.count - MAX_FLAGS_SHOWN
        if hidden_count > 0:
            line = ngettext("There is {count:,} more.", "There are {count:,} more.", hidden_count)
            yield "  " + line.format(count=hidden_count)


def _file_lines(preview: Preview) -> Iterator[str]:
    """Give a line for each file of which some rows are not imported."""
    for file in preview.files:
        if file.filtered_out or file.with_problems:
            line = _("{file}: rows read: {read:,}, filtered out: {filtered:,}, set aside: {set_aside:,}.")
            yield line.format(file=file.name, read=file.read, filtered=file.filtered_out, set_aside=file.with_problems)


def _table_lines(preview: Preview) -> Iterator[str]:
    """Give a line for each table. For just one new cruise, the import's summary already has these counts."""
    if len(preview.new_cruises) == 1 and not preview.stored_cruises:
        return
    for table in preview.counts:
        line = _("{table}: new: {new:,}, changed: {changed:,}, unchanged: {unchanged:,}.")
        yield line.format(table=table.title, new=table.new, changed=table.changed, unchanged=table.unchanged)


def _difference_lines(preview: Preview) -> Iterator[str]:
    blank = _("(blank)")
    for difference in preview.differences[:MAX_DIFFERENCES_SHOWN]:
        yield _("Cruise {code}, {record}, {field}: {stored} -> {imported}").format(
            code=difference.cruise,
            record=difference.record,
            field=difference.field,
            stored=difference.stored or blank,
            imported=difference.imported or blank,
        )
    hidden_count = preview.difference_count - MAX_DIFFERENCES_SHOWN
    if hidden_count > 0:
        line = ngettext("There is {count:,} more change.", "There are {count:,} more changes.", hidden_count)
        yield line.format(count=hidden_count)
    if preview.kept_values:
        line = ngettext(
            "{count:,} stored value is blank in the files, and is kept. To clear it, add --clear-blanks.",
            "{count:,} stored values are blank in the files, and are kept. To clear them, add --clear-blanks.",
            preview.kept_values,
        )
        yield line.format(count=preview.kept_values)
