"""What each species of a cruise has for itself, and the form that adds a further species."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext as _

from epmsite.text import Message, message_type
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.domain.species import Species
from surveys.forms.base import RecordForm
from surveys.forms.fields import date_field, text_field
from surveys.further_species import add_species
from surveys.history.log import Edit
from surveys.models import Cruise, EggCount, FurtherSpecies
from surveys.profiles import profile_for, species_on_offer

SPECIES_ADDED = message_type("entry.species_added", "Added {species} to the cruise.")
SPECIES_CHANGED = message_type("entry.species_changed", "Changed the details of {species}.")


class SpeciesOfCruiseForm(RecordForm):
    """The profile and the details of one species. The record is the cruise for the first, or else a further species."""

    is_of_one_species = False

    def __init__(self, request: HttpRequest, cruise: Cruise | None, record: Cruise | FurtherSpecies) -> None:
        # The keys are those of `species_on_offer`: a built-in name, or "key/version".
        self.species_by_key = species_on_offer()
        self.stored_species_key = ""
        if cruise:
            self._limit_species(cruise, record)
        super().__init__(request, cruise, record)

    def _limit_species(self, cruise: Cruise, record: Cruise | FurtherSpecies) -> None:
        """Offer no species that the cruise has besides. Once it has samples, offer only profiles that fit them."""
        current = record.profile.as_species() if record.profile_id else None
        taken_keys = {other.species_key for other in cruise.each_species()} - {current.key if current else ""}
        offered = [(key, species) for key, species in self.species_by_key.items() if species.key not in taken_keys]
        self.stored_species_key = next((key for key, species in offered if species == current), "")
        if current and (cruise.further_species or cruise.tows.exists() or cruise.cufes.exists()):
            offered = [(key, species) for key, species in offered if _has_same_stages(species, current)]
        self.species_by_key = dict(offered)

    def species_field(self) -> forms.Field:
        """Return the field in which the profile is chosen."""
        return forms.ChoiceField(
            label=_("Species"),
            choices={key: _species_label(key, species) for key, species in self.species_by_key.items()},
            help_text=_(
                "After the cruise has samples, you can only choose another version of this species "
                "that has the same egg stages."
            ),
        )

    def own_fields(self) -> dict[str, forms.Field]:
        """Return the fields of the other values that each species has for itself."""
        fields: dict[str, forms.Field] = {
            "weights": forms.ChoiceField(
                label=_("Fish weights"), choices={"live": _("Live weights"), "preserved": _("Preserved weights")}
            ),
            "component": text_field(
                _("Component"),
                IDENTIFIER_LENGTH,
                help_text=_("This is the part of the stock that was surveyed. A season adds up its components."),
            ),
            "season_start": date_field(_("First day of spawning")),
            "season_end": date_field(_("Last day of spawning")),
        }
        fields["season_start"].help_text = _("Only the estimate of a whole season uses these two days.")
        return fields

    def stored(self) -> dict[str, Any]:
        return super().stored() | {"species": self.stored_species_key}

    def clean(self) -> None:
        season_start = self.cleaned_data.get("season_start")
        season_end = self.cleaned_data.get("season_end")
        if season_start and season_end and season_end < season_start:
            self.add_error("season_end", _("The last day of spawning is before the first."))
        species = self.species_by_key.get(self.cleaned_data.get("species", ""))
        if species and self.cleaned_data.get("weights") == "preserved" and species.preservation_gain is None:
            error = _(
                "The profile of {species} has no preservation gain, "
                "so EPM cannot convert preserved weights to live weights."
            )
            self.add_error("weights", error.format(species=species.name))

    def take_profile(self) -> bool:
        """Give the record the chosen profile, and return whether that is a change. The other values are then ready."""
        species_key = self.cleaned_data.pop("species")
        self.cleaned_data["component"] = self.cleaned_data["component"] or ""
        if species_key != self.stored_species_key:
            self.record.profile = profile_for(self.species_by_key[species_key])
        return bool(species_key != self.stored_species_key)

    def save(self, edit: Edit) -> Message:
        profile_changes = self.take_profile()
        summary = super().save(edit)
        if profile_changes and not self.is_new:
            self._update_progress_of_vials(edit)
        return summary

    def _update_progress_of_vials(self, edit: Edit) -> None:
        """Put each vial in the right queue, because the profile decides which stages it needs."""
        profile = self.record.profile
        for egg_count in EggCount.objects.filter(tow__cruise=self.cruise, species=profile.species_id):
            old_progress = egg_count.progress
            egg_count.update_progress(profile)
            if egg_count.progress != old_progress:
                edit.save(egg_count)


class FurtherSpeciesForm(SpeciesOfCruiseForm):
    """A species that a cruise samples beside its first."""

    record: FurtherSpecies

    def __init__(self, request: HttpRequest, record: FurtherSpecies) -> None:
        super().__init__(request, record.cruise.of_species(record.key), record)

    def build(self) -> dict[str, forms.Field]:
        species = self.species_field()
        if self.is_new:
            species.help_text = _("A species needs a profile. You can make one on the Species page.")
        return {"species": species, **self.own_fields()}

    def save(self, edit: Edit) -> Message:
        if not self.is_new:
            return super().save(edit)
        self.take_profile()
        vars(self.record).update(self.cleaned_data)
        edit.summary = self.summary()
        add_species(edit, self.record)
        return self.summary()

    def summary(self) -> Message:
        summary = SPECIES_ADDED if self.is_new else SPECIES_CHANGED
        return summary(species=self.record.profile.name)

    def next_url(self) -> str:
        return self.record.cruise.of_species(self.record.key).get_absolute_url()


def _has_same_stages(species: Species, other: Species) -> bool:
    """Return whether two profiles are of one species, with the same egg stages."""
    return species.key == other.key and species.stages == other.stages


def _species_label(key: str, species: Species) -> str:
    """Return a profile's name in the list of species, with its version unless it is built in."""
    if "/" not in key:
        return species.name
    version = key.partition("/")[2]
    return _("{species}, version {version}").format(species=species.name, version=version)
