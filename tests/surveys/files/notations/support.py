"""Read one made-up table, as a file of a cruise folder and as a mapped import."""

from dataclasses import dataclass

from surveys.domain.built_in_species import built_in_species
from surveys.domain.clock import zone_named
from surveys.domain.problems import Findings, is_doubtful_reading
from surveys.files.mapped import detect_sheet
from surveys.files.mapping.layouts import layouts_for
from surveys.files.mapping.suggest import exact_part, suggested_part
from surveys.files.mapping.values import ReadingContext, read_values
from surveys.files.sheets.grids import Grid

KEYS = {
    "tows": ["tow"],
    "trawls": ["trawl"],
    "cufes": ["sample"],
    "fish": ["trawl", "fish"],
    "fish_and_trawls": ["trawl", "fish"],
}


@dataclass
class Read:
    columns: dict
    findings: Findings

    def __getitem__(self, field):
        assert not self.findings.problems
        return self.columns[field]

    @property
    def asked(self):
        return {problem.setting for problem in self.findings.problems}

    @property
    def faults(self):
        return " ".join(map(str, self.findings.problems))

    @property
    def notes(self):
        return " ".join(map(str, self.findings.notes))

    @property
    def doubts(self):
        return " ".join(str(note) for note in self.findings.notes if is_doubtful_reading(note.message))


def read(headings, *rows, holds="tows", zone="UTC", is_spreadsheet=False, **answers):
    """Semicolons separate the cells. The identifiers are added. Both ways of reading must give the same values."""
    species = built_in_species()["atlantic-mackerel"]
    layout = layouts_for(species)[holds]
    keys = KEYS[holds]
    cells = [keys + headings.split(";")]
    cells += [[str(number)] * len(keys) + row.split(";") for number, row in enumerate(rows, 1)]
    sheet = detect_sheet(Grid("table.csv", "table", cells, is_spreadsheet=is_spreadsheet), 1)
    results = []
    for part in (exact_part(sheet, layout, species), suggested_part(sheet, species, holds)):
        findings = Findings()
        values = read_values(sheet, part, layout, ReadingContext(zone_named(zone), answers, findings))
        results.append(Read(values.columns, findings))
    in_folder, mapped = results
    assert in_folder.columns == {name: mapped.columns[name] for name in in_folder.columns}
    return in_folder
