"""What an estimate can take from other cruises of its species: their egg mortality, and their adult parameters."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from estimation.calculation import settings_borrowed_from, settings_that_take
from estimation.methods.adults.result import AdultsResult
from estimation.methods.common.settings import SettingValue
from estimation.methods.common.survey import cruise_title
from estimation.methods.daily.eggs.stated_z import survey_entry
from estimation.methods.daily.parameters import D, F, Parameter, W
from estimation.methods.daily.settings import GIVEN_SETTINGS
from estimation.methods.registry import ADULTS, DAILY
from estimation.methods.statistics.estimates import Estimate
from estimation.models import Run
from estimation.run_inputs import inputs_of
from estimation.stocks import current_approved_runs
from surveys.models import Cruise
from surveys.stored_tables import cruise_tables


class OtherCruises:
    """The other cruises of one cruise's species. A real cruise is offered no simulated one."""

    def __init__(self, cruise: Cruise) -> None:
        others = Cruise.objects.with_species(cruise.species_key).exclude(pk=cruise.pk)
        if not cruise.simulated:
            others = others.filter(simulated=False)
        self.by_key = {str(other.pk): other.of_species(cruise.species_key) for other in others}
        self.approved_runs: dict[int | None, Run] = {}
        if self.by_key:
            approved = current_approved_runs().filter(cruise__in=others, method__in=(ADULTS, DAILY))
            # A cruise's whole estimate comes last, and so replaces one of its adults alone.
            whole_last = sorted(approved, key=lambda run: run.method == DAILY)
            self.approved_runs = {
                run.cruise_id: run for run in whole_last if run.subject.profile.species_id == cruise.profile.species_id
            }

    def earlier_z_choices(self) -> list[tuple[str, str]]:
        """Return each approved Z as an entry for the setting `earlier_z`, with its label."""
        choices = []
        for run in self.approved_runs.values():
            if run.fitted_z_per_day is not None and run.fitted_z_se_per_day:
                entry = survey_entry(str(run.subject), Estimate(run.fitted_z_per_day, run.fitted_z_se_per_day**2))
                choices.append((entry, entry.replace("+-", "±")))
        return choices

    def donor_choices(self) -> list[tuple[str, str]]:
        """Return each cruise's key, with a label that says which state of its data would be used."""
        choices = []
        for key, cruise in self.by_key.items():
            is_approved = cruise.pk in self.approved_runs
            label = _("{cruise}, as approved") if is_approved else _("{cruise}, with its data as they are now")
            choices.append((key, label.format(cruise=cruise)))
        return choices

    def borrowed_settings(
        self, donor_key: str, parameters: Sequence[Parameter], typed: Mapping[str, SettingValue], preset: str
    ) -> dict[str, SettingValue]:
        """Return the settings that take parameters from a cruise, and that clear the typed values which conflict."""
        donor = self.by_key[donor_key]
        run = self.approved_runs.get(donor.pk)
        if run and isinstance(run.typed_result, AdultsResult):
            borrowed = settings_that_take(run.typed_result, run.typed_result, parameters, cruise_title(donor.code))
        else:
            borrowed = settings_borrowed_from(inputs_of(run)[0] if run else cruise_tables(donor), parameters, preset)
        if run:
            source = _("{source} (approved estimate {number})").format(source=borrowed["given_source"], number=run.pk)
        else:
            source = _("{source} (not approved)").format(source=borrowed["given_source"])

        still_typed = [
            parameter
            for parameter, (value_name, _cv_name) in GIVEN_SETTINGS.items()
            if parameter not in parameters and typed.get(value_name) is not None
        ]
        cleared: list[str] = []
        if D in parameters or D in still_typed:
            # D stands for all the other parameters, so nothing that was typed can be used with what is taken.
            cleared = [name for names in GIVEN_SETTINGS.values() for name in names]
        elif still_typed:
            typed_source = typed.get("given_source") or _("not stated")
            source = f"{_symbols(parameters)}: {source}; {_symbols(still_typed)}: {typed_source}"
            doubts = dict.fromkeys(str(each["given_doubts"]) for each in (borrowed, typed) if each.get("given_doubts"))
            borrowed["given_doubts"] = " ".join(doubts) or None
        if cleared or W in parameters or F in parameters:
            cleared.append("given_correlation")
        return {**dict.fromkeys(cleared), **borrowed, "given_source": source}


def _symbols(parameters: Sequence[Parameter]) -> str:
    return ", ".join(parameter.symbol for parameter in parameters)
