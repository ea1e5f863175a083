"""The form that starts an import."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.domain.problems import CruiseFileError, Findings
from surveys.files.header import read_toml
from surveys.files.mapping.formats import shown_description
from surveys.files.mapping.model import FileMapping, parse_mapping
from surveys.files.sheets import limits
from surveys.files.sheets.uploads import READABLE_ENDINGS, unpacked
from surveys.forms.fields import text_field
from surveys.importing.sources import known_mappings

MAX_MAPPING_FILE_BYTES = 2**20
MAX_PROBLEMS_SHOWN = 10
# The choice in the layout menu that uses none of the known mappings.
_NO_MAPPING = "-"


class MultipleFileInput(forms.FileInput):
    """A file input that takes several files."""

    allow_multiple_selected = True


class UploadForm(forms.Form):
    """The files to import, and optionally their cruise's code and their mapping.

    Once it is valid, `files_by_name` holds the unpacked files, and `chosen_mapping` the mapping if one was chosen.
    """

    uploads = forms.Field(
        label=gettext_lazy("The files, or a zip of them"),
        help_text=gettext_lazy(
            "EPM reads CSV, Excel and OpenDocument files in any layout. Select all the files that belong together."
        ),
        widget=MultipleFileInput(attrs={"accept": ",".join(READABLE_ENDINGS)}),
        required=False,
    )
    folder = forms.Field(
        label=gettext_lazy("Or a whole folder"),
        widget=MultipleFileInput(attrs={"webkitdirectory": True}),
        required=False,
    )
    code = text_field(
        gettext_lazy("Cruise code"),
        IDENTIFIER_LENGTH,
        help_text=gettext_lazy("This is optional. If you give the code of a stored cruise, EPM adds to that cruise."),
    )
    mapping = forms.ChoiceField(label=gettext_lazy("Layout"), required=False)
    mapping_file = forms.FileField(
        label=gettext_lazy("Or a mapping file"), required=False, widget=forms.FileInput({"accept": ".toml"})
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.known_mappings = known_mappings()
        self.files_by_name: dict[str, bytes] = {}
        self.chosen_mapping: FileMapping | None = None
        layout_menu = self.fields["mapping"]
        assert isinstance(layout_menu, forms.ChoiceField)
        layout_menu.choices = {
            "": _("Recognise it automatically"),
            **{key: shown_description(mapping).name for key, mapping in self.known_mappings.items()},
            _NO_MAPPING: _("Match the columns myself"),
        }

    def clean(self) -> None:
        """Unpack the files and read the mapping."""
        uploads = [*self.cleaned_data["uploads"], *self.cleaned_data["folder"]]
        _check_uploads(uploads)
        try:
            self.chosen_mapping = self._read_mapping()
            self.files_by_name = unpacked((upload.name, upload.read()) for upload in uploads)
        except CruiseFileError as error:
            raise forms.ValidationError([str(problem) for problem in error.problems[:MAX_PROBLEMS_SHOWN]]) from None

    def _read_mapping(self) -> FileMapping | None:
        file = self.cleaned_data.get("mapping_file")
        if file:
            document = read_toml(file.read(MAX_MAPPING_FILE_BYTES), file.name, Findings())
            return parse_mapping(document, file.name)
        layout = self.cleaned_data.get("mapping", "")
        if layout == _NO_MAPPING:
            # It fits no file, so every match is suggested from the headings. Its name is never shown.
            return FileMapping(name="None")
        return self.known_mappings.get(layout)


def _check_uploads(uploads: list[UploadedFile]) -> None:
    if not uploads:
        raise forms.ValidationError(_("Choose the cruise's files or its folder."))
    if any(str(upload.name).lower().endswith(limits.TRANSFER_ENDING) for upload in uploads):
        raise forms.ValidationError(
            _("This file holds a cruise with its history. Choose “Receive a cruise from another EPM”, above.")
        )
    if sum(upload.size or 0 for upload in uploads) > limits.MAX_BYTES:
        raise forms.ValidationError(str(limits.TOO_LARGE))
