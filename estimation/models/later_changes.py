"""The SQL that tells whether the data of a run have been edited since it read them.

It may say yes for an edit that changed nothing for the run. `run_inputs.changes_since` gives the exact answer.
"""

from django.db.models import Case, Exists, F, OuterRef, Q, Value, When
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce, NullIf

from surveys.domain.differences import HEADER_LABELS
from surveys.models import Catch, Change, CufesCount, EggCount, FecundityFemale, Fish, FurtherSpecies
from surveys.species_parts import SPECIES_PARTS

# A change to a record of one of these models may change an estimate.
_MODELS_ESTIMATED_FROM = [
    "surveys.region",
    "surveys.gear",
    "surveys.tow",
    "surveys.eggcount",
    "surveys.larvacount",
    "surveys.cufessample",
    "surveys.cufescount",
    "surveys.trawl",
    "surveys.catch",
    "surveys.fish",
    "surveys.ovarysample",
    "surveys.fecundityfemale",
    "surveys.gridcell",
]
# The models whose records are each of one species, and the lookup that leads from a record to its cruise.
_CRUISE_LOOKUPS = {
    EggCount: "tow__cruise",
    Catch: "trawl__cruise",
    CufesCount: "sample__cruise",
    FecundityFemale: "cruise",
}


def has_later_changes() -> Case:
    """Return the expression for a query of runs. A change to another species of the cruise does not count."""
    changes_header = Q(after__has_any_keys=[*HEADER_LABELS, "profile_id"]) | Q(after__isnull=True)
    changes_data = Q(model__in=_MODELS_ESTIMATED_FROM) | (
        Q(model__in=["surveys.cruise", "surveys.furtherspecies"]) & changes_header
    )
    later = Change.objects.filter(changes_data, change_set__gt=OuterRef("last_change_set"))
    later = later.filter(~_is_of_other_species())
    return Case(
        When(cruise__isnull=False, then=Exists(later.filter(change_set__cruise=OuterRef("cruise")))),
        When(cruise_set__changed_at__gt=F("read_at"), then=True),
        default=Exists(later.filter(change_set__cruise__sets=OuterRef("cruise_set"))),
    )


def species_key_of_run() -> Combinable:
    """Return the expression for the key of a run's species. `has_later_changes` needs it as `species_key`."""
    further_key = NullIf("further_species", Value(""))
    return Coalesce(further_key, "cruise__profile__species__key", "cruise_set__profile__species__key")


def _is_of_other_species() -> Q:
    """Return the condition that a change is of a stored record of another species than the run's."""
    run_species = OuterRef(OuterRef("species_key"))
    # An ovary sample's change names its fish too.
    fish = Fish.objects.filter(pk=OuterRef("fish_id")).alias(key=_species_key("trawl__cruise"))
    condition = Q(Exists(fish.filter(~Q(key=run_species))))
    records_by_model = {
        model: model._default_manager.alias(key=_species_key(lookup)) for model, lookup in _CRUISE_LOOKUPS.items()
    }
    for model, records in {**records_by_model, FurtherSpecies: FurtherSpecies.objects.all()}.items():
        of_other_species = records.filter(~Q(key=run_species), pk=OuterRef("record_id"))
        condition |= Q(Exists(of_other_species), model=model._meta.label_lower)
    # A shared record also holds some values of the first species.
    is_run_of_further_species = ~Q(change_set__cruise__profile__species__key=OuterRef("species_key"))
    for model, part in SPECIES_PARTS.items():
        shared_fields = [field.attname for field in model._meta.concrete_fields if field.attname not in part.fields]
        changes_only_part = Q(after__isnull=False) & ~Q(after__has_any_keys=shared_fields)
        condition |= Q(model=model._meta.label_lower) & changes_only_part & is_run_of_further_species
    return condition


def _species_key(cruise_lookup: str) -> Combinable:
    return Coalesce(NullIf("further_species", Value("")), f"{cruise_lookup}__profile__species__key")
