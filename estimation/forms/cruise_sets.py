"""The form for a season or a historical series: its name and its cruises."""

from typing import Any, NamedTuple

from django import forms
from django.db.models import Count, Min, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from epmsite.text import Message, listed, message_type, plural_message_type, sentences
from estimation.methods.registry import METHODS
from estimation.models import CruiseSet
from surveys.forms.base import RecordForm
from surveys.forms.fields import flag_field, text_field
from surveys.history.log import Edit
from surveys.models import Cruise

MAX_CRUISES_LISTED = 8

SET_SAVED = message_type("cruise_set.saved", "Saved “{name}” ({method}).")
CRUISES_ADDED = plural_message_type("cruise_set.added", "Added cruise {codes}.", "Added cruises {codes}.")
CRUISES_REMOVED = plural_message_type("cruise_set.removed", "Removed cruise {codes}.", "Removed cruises {codes}.")


class CruiseRow(NamedTuple):
    """A cruise that can be ticked."""

    field_name: str
    is_ticked: bool
    cruise: Cruise


class CruiseSetForm(RecordForm):
    """A set's name, and a box to tick for each cruise that it may have."""

    record: CruiseSet

    def __init__(self, request: HttpRequest, record: CruiseSet) -> None:
        # A link may name cruises that a new set starts with.
        self.suggested_ids = set(request.GET.getlist("cruise"))
        super().__init__(request, None, record)

    def build(self) -> dict[str, forms.Field]:
        self.member_ids = set() if self.is_new else set(self.record.cruises.values_list("pk", flat=True))
        cruises = self._offered_cruises().annotate(first_tow=Min("tows__time_utc"), tow_count=Count("tows"))
        cruises = cruises.select_related("profile__species").prefetch_related("further_records__profile")
        in_order = cruises.order_by("profile__name", "first_tow", "code")
        self.cruises_by_field = {f"cruise-{cruise.pk}": cruise for cruise in in_order}
        fields: dict[str, forms.Field] = {"name": text_field(_("Name"), 200, required=True)}
        if self.is_new and any(cruise.further for cruise in self.cruises_by_field.values()):
            fields["species"] = self._species_field()
        return fields | {name: flag_field(cruise.code) for name, cruise in self.cruises_by_field.items()}

    def _species_field(self) -> forms.ChoiceField:
        names_by_key = {
            seen.species_key: seen.profile.name
            for cruise in self.cruises_by_field.values()
            for seen in cruise.each_species()
        }
        return forms.ChoiceField(
            label=_("Species"),
            choices={"": _("The first species of the cruises"), **names_by_key},
            required=False,
            help_text=_("Some cruises have several species. You cannot change this later."),
        )

    def _offered_cruises(self) -> QuerySet[Cruise]:
        """Return every cruise for a new set. For a stored set, return its members and the cruises of their kind."""
        if self.is_new:
            return Cruise.objects.listed()
        of_same_species = Cruise.objects.with_species(self.record.profile.species.key)
        of_same_kind = of_same_species.filter(simulated=self.record.simulated)
        return Cruise.objects.filter(pk__in={*of_same_kind.values_list("pk", flat=True), *self.member_ids})

    def stored(self) -> dict[str, Any]:
        ticked_ids = self.suggested_ids if self.is_new else set(map(str, self.member_ids))
        ticks = {name: str(cruise.pk) in ticked_ids for name, cruise in self.cruises_by_field.items()}
        return {"name": self.record.name, **ticks}

    def rows(self) -> list[CruiseRow]:
        """Return the rows of the page's table of cruises."""
        return [CruiseRow(name, bool(self[name].value()), cruise) for name, cruise in self.cruises_by_field.items()]

    def _ticked_cruises(self) -> list[Cruise]:
        return [cruise for name, cruise in self.cruises_by_field.items() if self.cleaned_data.get(name)]

    def clean(self) -> None:
        name = self.cleaned_data.get("name") or ""
        if CruiseSet.objects.filter(name__iexact=name).exclude(pk=self.record.pk).exists():
            self.add_error("name", _("There is already a season or series of this name."))
        ticked = self._ticked_cruises()
        min_cruises = METHODS[self.record.method].min_cruises
        if len(ticked) < min_cruises:
            error = ngettext("Tick at least {count} cruise.", "Tick at least {count} cruises.", min_cruises)
            self.add_error(None, error.format(count=min_cruises))
        if ticked:
            self._refuse_mixed(ticked)

    def _species_key(self, first_cruise: Cruise) -> str:
        """Return the key of the set's species: the stored one, or the chosen one, or else that of its first cruise."""
        if not self.is_new:
            return self.record.profile.species.key
        return self.cleaned_data.get("species") or first_cruise.species_key

    def _refuse_mixed(self, cruises: list[Cruise]) -> None:
        first = cruises[0]
        species_key = self._species_key(first)
        is_species_fixed = not self.is_new or self.cleaned_data.get("species")
        for cruise in cruises:
            if is_species_fixed and not cruise.has_species(species_key):
                error = _("Cruise {cruise} does not have this species. Untick it, or add the species to it.")
            elif not cruise.has_species(species_key) or cruise.simulated != first.simulated:
                error = _(
                    "Cruises {first} and {cruise} differ in species, or only one is simulated. Untick one of them."
                )
            else:
                continue
            self.add_error(None, error.format(first=first, cruise=cruise))
            return

    def save(self, edit: Edit) -> Message:
        ticked = self._ticked_cruises()
        ticked_ids = {cruise.pk for cruise in ticked}
        cruise_set = self.record
        cruise_set.name = self.cleaned_data["name"]
        cruise_set.profile = ticked[0].of_species(self._species_key(ticked[0])).profile
        cruise_set.simulated = ticked[0].simulated
        if ticked_ids != self.member_ids:
            cruise_set.changed_at = timezone.now()
        edit.save(cruise_set)
        cruise_set.cruises.set(ticked_ids)

        summary = [SET_SAVED(name=cruise_set.name, method=METHODS[cruise_set.method].title)]
        for change, cruise_ids in (
            (CRUISES_ADDED, ticked_ids - self.member_ids),
            (CRUISES_REMOVED, self.member_ids - ticked_ids),
        ):
            codes = [cruise.code for cruise in self.cruises_by_field.values() if cruise.pk in cruise_ids]
            if codes:
                summary.append(change(count=len(codes), codes=listed(codes, MAX_CRUISES_LISTED)))
        return sentences(*summary)

    def next_url(self) -> str:
        return self.record.get_absolute_url()
