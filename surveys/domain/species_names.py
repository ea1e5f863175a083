"""Tell whether a name in a file is that of a cruise's species, by scientific name, common name, FAO code or AphiaID."""

import re
from difflib import get_close_matches
from functools import cache

from surveys.domain.species import Species
from surveys.domain.vocabulary import folded

_ANCHOVY = "anchovy, anchovies, anchoa, anchova, anchois"
_SARDINE = "sardine, sardines, pilchard, sardina, sardinha"
_MACKEREL = "mackerel, caballa, cavala, maquereau"
_HORSE_MACKEREL = "horse mackerel, jack mackerel, jurel, carapau, chinchard"
# The three-letter code and the common names of species that egg surveys meet. Relatives may share a common name.
_OTHER_NAMES = {
    "Engraulis mordax": f"NPA, {_ANCHOVY}, northern anchovy, Californian anchovy, anchoveta, anchoveta norteña, "
    "anchoa de California, anchois de Californie",
    "Engraulis encrasicolus": f"ANE, {_ANCHOVY}, European anchovy, anchoa europea, boquerón, bocarte, biqueirão, "
    "anchois commun",
    "Engraulis ringens": f"VET, {_ANCHOVY}, anchoveta, Peruvian anchovy, anchoveta peruana, anchois du Pérou",
    "Engraulis anchoita": f"ANA, {_ANCHOVY}, anchoíta, Argentine anchovy",
    "Engraulis japonicus": f"JAN, {_ANCHOVY}, Japanese anchovy",
    "Sardina pilchardus": f"PIL, {_SARDINE}, European pilchard, European sardine, sardina europea, sardine commune",
    "Sardinops sagax": f"CHP, {_SARDINE}, Pacific sardine, Australian sardine, sardina monterrey, sardina española",
    "Strangomera bentincki": f"CKI, {_SARDINE}, sardina común, Araucanian herring",
    "Sardinella aurita": "SAA, round sardinella, sardinella, alacha, sardinela, allache",
    "Sprattus sprattus": "SPR, sprat, espadín, espadilha",
    "Clupea harengus": "HER, herring, Atlantic herring, arenque, hareng",
    "Scomber scombrus": f"MAC, {_MACKEREL}, Atlantic mackerel, verdel, xarda, sarda, caballa del Atlántico, "
    "maquereau commun",
    "Scomber colias": f"VMA, {_MACKEREL}, chub mackerel, Atlantic chub mackerel, estornino, maquereau espagnol",
    "Scomber japonicus": f"MAS, {_MACKEREL}, chub mackerel, Pacific mackerel, Pacific chub mackerel, macarela",
    "Trachurus trachurus": f"HOM, {_HORSE_MACKEREL}, Atlantic horse mackerel, chicharro",
    "Trachurus murphyi": f"CJM, {_HORSE_MACKEREL}, Chilean jack mackerel",
    "Trachurus symmetricus": f"{_HORSE_MACKEREL}, Pacific jack mackerel, charrito",
    "Merluccius merluccius": "HKE, hake, European hake, merluza, pescada, merlu",
    "Merluccius productus": "hake, Pacific hake, merluza",
    "Micromesistius poutassou": "WHB, blue whiting, bacaladilla, verdinho, merlan bleu",
}
# The numbers of the World Register of Marine Species, by which ICES's files may name a species.
_APHIA_IDS = {
    "126417": "Clupea harengus",
    "126421": "Sardina pilchardus",
    "126426": "Engraulis encrasicolus",
    "126439": "Micromesistius poutassou",
    "126822": "Trachurus trachurus",
    "127023": "Scomber scombrus",
}
# A genus and a species, perhaps followed by their author: "Engraulis mordax Girard, 1854".
_SCIENTIFIC_NAME = re.compile(r"(?P<genus>[A-Z][a-z]{2,}) (?P<epithet>[a-z]{3,})(\s+\(?[A-Z].*)?")
_LATIN_ENDING = re.compile(r"(us|is|um|ae|ens|ans|ax|ops|[ai])$")
# How alike a name must be to the species' own, from 0 to 1, to be a possible misspelling of it.
_MISSPELLING_SIMILARITY = 0.8


def _spellings_of_scientific_name(name: str) -> set[str]:
    """Return a name in full, with its genus shortened, and as the code ENGRMOR or ENGR_MOR."""
    genus, _space, epithet = name.partition(" ")
    return set(map(folded, (name, genus[:1] + epithet, genus[:4] + epithet[:3]))) if epithet else {folded(name)} - {""}


@cache
def _names_by_species() -> dict[str, set[str]]:
    return {
        scientific_name: {*map(folded, names.split(",")), *_spellings_of_scientific_name(scientific_name)}
        for scientific_name, names in _OTHER_NAMES.items()
    }


def _names_of(species: Species) -> set[str]:
    names = {folded(species.key), folded(species.name), *_spellings_of_scientific_name(species.scientific_name)}
    listed = [listed for listed in _names_by_species().values() if listed & names]
    by_scientific_name = [names for names in listed if folded(species.scientific_name) in names]
    # Without a scientific name, a profile called "Sardine" may be of any of several species.
    if by_scientific_name or (len(listed) == 1 and not species.scientific_name):
        return names | (by_scientific_name or listed)[0]
    return names


def is_species(species: Species, text: str) -> bool | None:
    """Return True if a text names this species, False if it names another, and None if that cannot be told."""
    text = _APHIA_IDS.get(text.removesuffix(".0"), text)
    own_names = _names_of(species)
    scientific_name = _SCIENTIFIC_NAME.fullmatch(text)
    name = folded(scientific_name["genus"] + scientific_name["epithet"] if scientific_name else text)
    if name in own_names or folded(text) in own_names:
        return True
    named_species = [names for names in _names_by_species().values() if name in names]
    if named_species:
        is_listed = any(names <= own_names for names in _names_by_species().values())
        may_be_the_same = any(names & own_names for names in named_species)
        is_scientific = any(name == folded(other) for other in _OTHER_NAMES) and bool(species.scientific_name)
        return False if is_listed or is_scientific or (own_names & _all_names() and not may_be_the_same) else None
    is_misspelling = get_close_matches(name, own_names, cutoff=_MISSPELLING_SIMILARITY)
    if is_misspelling or not (scientific_name and species.scientific_name):
        return None
    # "Anchoa nortena" has the form of a scientific name too.
    is_latin = _LATIN_ENDING.search(scientific_name["epithet"]) and folded(scientific_name["genus"]) not in own_names
    return False if is_latin else None


def _all_names() -> set[str]:
    return set().union(*_names_by_species().values())
