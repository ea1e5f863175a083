"""The page that sets two runs side by side, or a run beside its data as they are now."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, allow
from estimation.models import Run
from estimation.models.later_changes import species_key_of_run
from estimation.reports.comparison import results_compared, settings_compared
from estimation.run_inputs import changes_between, changes_since
from estimation.views.runs import find_run
from surveys.domain.differences import grouped
from surveys.laboratory.labels import record_number

DIFFERENCES_PER_PAGE = 200


@allow(BIOLOGY)
@require_safe
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    """Compare a run with the run that `?with=` names, or else with the data now."""
    first = find_run(pk)
    second_number = record_number(request.GET.get("with", ""))
    second = find_run(second_number) if second_number else None
    if second:
        names = [str(first), str(second)]
        differences = changes_between(first, second)
        tables = [
            results_compared(first.typed_result, second.typed_result, names),
            settings_compared(first.typed_result, second.typed_result, names),
        ]
    else:
        names = [str(first), _("The data now")]
        differences = changes_since(first)
        tables = []
    context = {
        "first": first,
        "second": second,
        "names": names,
        "tables": tables,
        "page": Paginator(grouped(differences), DIFFERENCES_PER_PAGE).get_page(request.GET.get("page")),
        "others": _comparable_runs(first),
    }
    return render(request, "estimation/compare.html", context)


def _comparable_runs(run: Run) -> list[Run]:
    """Return the other runs of the same species and the same kind of subject, with those of its own subject first."""
    runs = Run.objects.alias(species_key=species_key_of_run()).filter(species_key=run.subject.profile.species.key)
    if run.cruise:
        runs = runs.exclude(cruise=None).select_related("cruise")
    else:
        runs = runs.filter(method=run.method, cruise=None)
    return sorted(runs.exclude(pk=run.pk), key=lambda other: other.subject != run.subject)
