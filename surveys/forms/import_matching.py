"""The form in which a person describes the cruise of an import, and matches the columns of its files."""

from dataclasses import replace

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from surveys.domain.built_in_species import built_in_species
from surveys.domain.clock import zone_named
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.domain.problems import CruiseFileError
from surveys.domain.species import Species
from surveys.files.mapping.formats import sheet_for
from surveys.files.mapping.layouts import LOOKUP
from surveys.files.mapping.model import FileMapping
from surveys.files.mapping.species_columns import for_species
from surveys.files.sheets.grids import Grid
from surveys.forms.fields import ParsedField, text_field
from surveys.forms.import_sheets import RELOADS_PAGE, SheetFields, add_field
from surveys.importing.sources import NO_PROFILE_PREFIX, Choices
from surveys.models import Cruise
from surveys.profiles import species_on_offer

MAX_NAME_LENGTH = 200
# Until a species has been chosen, the form offers the stages of this one.
_PLACEHOLDER_SPECIES = "northern-anchovy"


class MatchForm(forms.Form):
    """The cruise's details, and a group of fields for each sheet.

    Once it is valid, `mapping` and `choices` hold what was typed. The fields depend on the species and on what each
    sheet holds. If these were changed, `needs_other_fields` is set, and the form must be shown again.
    """

    use_required_attribute = False

    def __init__(self, data: QueryDict | None, grids: list[Grid], mapping: FileMapping, choices: Choices) -> None:
        super().__init__(data)
        self.choices = choices
        self.species = _species_for(choices)
        self.mapping = mapping = replace(mapping, parts=[for_species(part, self.species) for part in mapping.parts])
        self.needs_other_fields = False
        self.cruise_fields = self._add_cruise_fields(choices)

        sheets = [sheet_for(grid, part) for grid, part in zip(grids, mapping.parts, strict=True)]
        lookups = [sheet for sheet, part in zip(sheets, mapping.parts, strict=True) if part.holds == LOOKUP]
        self.sheet_fields = []
        for number, (sheet, part) in enumerate(zip(sheets, mapping.parts, strict=True)):
            other_sheets = [other for other in sheets if other is not sheet]
            self.sheet_fields.append(SheetFields(self, number, sheet, part, self.species, other_sheets, lookups))

    @property
    def is_only_reloading(self) -> bool:
        """Whether the person asked to update the page, and not yet for a preview."""
        return "reload" in self.data

    def _add_cruise_fields(self, choices: Choices) -> list[forms.BoundField]:
        if choices.species.startswith(NO_PROFILE_PREFIX):
            initial_species = NO_PROFILE_PREFIX
            initial_species_name = choices.species.removeprefix(NO_PROFILE_PREFIX)
        else:
            initial_species = choices.species
            initial_species_name = ""

        code_help = _("Leave this blank if a column names the cruise of each row.")
        code = text_field(_("Cruise code"), IDENTIFIER_LENGTH, help_text=code_help)
        name = text_field(_("Name"), MAX_NAME_LENGTH)
        species = ParsedField(str, label=_("Species"), widget=forms.Select(RELOADS_PAGE, _species_options()))
        only_without_profile = forms.TextInput({"data-only-if": f"species {NO_PROFILE_PREFIX}"})
        species_name = text_field(_("Name of the species"), MAX_NAME_LENGTH, widget=only_without_profile)
        timezone = ParsedField(
            _checked_timezone,
            label=_("Time zone"),
            help_text=_("Give the time zone of the ship's clock."),
            widget=forms.TextInput({"list": "zones"}),
        )
        return [
            add_field(self, "code", code, choices.code),
            add_field(self, "name", name, choices.name),
            add_field(self, "species", species, initial_species),
            add_field(self, "species_name", species_name, initial_species_name),
            add_field(self, "timezone", timezone, choices.timezone),
        ]

    def clean(self) -> None:
        """Read what was typed into `choices` and `mapping`, and check it if a preview was asked for."""
        self.choices = self._typed_choices()
        species = _species_for(self.choices)
        parts = [fields.typed_part(species, self.is_only_reloading) for fields in self.sheet_fields]
        self.mapping = replace(self.mapping, parts=[for_species(part, species) for part in parts])
        has_other_columns = species.stages != self.species.stages or self.mapping.parts != parts
        self.needs_other_fields = has_other_columns or any(fields.is_outdated for fields in self.sheet_fields)
        if not (self.needs_other_fields or self.is_only_reloading):
            self._check_cruise()

    def _typed(self, name: str) -> str:
        return self.cleaned_data.get(name) or ""

    def _typed_choices(self) -> Choices:
        species = self._typed("species")
        if species == NO_PROFILE_PREFIX:
            species += self._typed("species_name")
        return replace(
            self.choices,
            code=self._typed("code"),
            name=self._typed("name"),
            species=species,
            timezone=self._typed("timezone"),
        )

    def _check_cruise(self) -> None:
        parts_with_records = [part for part in self.mapping.parts if part.needs_a_cruise]
        rows_name_their_cruise = all("cruise" in part.rules for part in parts_with_records)
        if not (self.choices.code or rows_name_their_cruise):
            self.add_error("code", _("Give the cruise's code, or match a column to the cruise."))
        try:
            self.choices.species_and_timezone()
        except CruiseFileError:
            has_species = bool(self.choices.species.removeprefix(NO_PROFILE_PREFIX))
            missing_field = "timezone" if has_species and not self.choices.timezone else "species"
            if missing_field not in self.errors:
                is_stored = Cruise.objects.listed().filter(code=self.choices.code).exists()
                which_species = _("Choose the species that these files are of.")
                self.add_error(missing_field, which_species if is_stored else _("A new cruise needs this."))


def _species_for(choices: Choices) -> Species:
    """Return the species whose stages the form offers, whether or not a time zone has been chosen."""
    try:
        species, _timezone = replace(choices, timezone="UTC").species_and_timezone()
    except CruiseFileError:
        return built_in_species()[_PLACEHOLDER_SPECIES]
    return species


def _species_options() -> list[tuple[str, str]]:
    options = [("", "–")]
    for key, species in species_on_offer().items():
        # An earlier version of a profile is offered under a key such as "sardine/2".
        _species_key, _slash, version = key.partition("/")
        if version:
            options.append((key, _("{species}, version {version}").format(species=species.name, version=version)))
        else:
            options.append((key, species.name))
    options.append((NO_PROFILE_PREFIX, _("Another species, which has no profile")))
    return options


def _checked_timezone(name: str) -> str:
    """Return the name of a time zone. Raises ValueError if there is no such zone."""
    zone_named(name)
    return name
