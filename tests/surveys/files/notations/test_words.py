import pytest

from surveys.domain import vocabulary
from surveys.domain.built_in_species import built_in_species
from surveys.files.mapping.layouts import layouts_for
from tests.support import small_cruise
from tests.surveys.files.notations.support import read


def fish(heading, cells, **answers):
    return read(heading, *cells.split(","), holds="fish", **answers)


@pytest.mark.parametrize("cells", ["H,M", "h,m", "F,H", "F,M", "Hembra,Macho", "Fêmea,M", "femelle,MÂLE", "♀,♂\ufe0f"])
def test_a_female_and_a_male(cells):
    assert fish("sex", cells)["sex"] == ["F", "M"]


@pytest.mark.parametrize("cells", ["H,H", "H,F,M", "H,hembra"])
def test_h_is_asked_about_unless_one_other_sex_shows_it(cells):
    assert fish("sex", cells).asked == {"sex_h"}
    assert [fish("sex", cells, sex_h=answer)["sex"][0] for answer in ("female", "male", "unsexed")] == ["F", "M", None]


def test_numbered_sexes_are_asked_about():
    assert fish("sex", "1,2,3").asked == {"sex_numbers"}
    assert fish("sex", "1,2,3", sex_numbers="1m2f")["sex"] == ["M", "F", None]
    assert fish("sex", "0,1.0", sex_numbers="0f1m")["sex"] == ["F", "M"]
    assert fish("sex", "0,1", sex_numbers="1m2f").asked == {"sex_numbers"}


def test_unsexed_fish_are_counted_in_a_note():
    result = fish("Sexo", "M,U,Indet.,?,J,J")
    assert result["sex"] == ["M", None, None, None, None, None]
    assert "5 fish" in result.notes
    assert "should be F or M" in fish("sex", "M,F?").faults


@pytest.mark.parametrize("cells", ["S,N", "Sí,No", "sim,não", "O,N", "Oui,Non", "V,F", "VERDADERO,FALSO", "x,no"])
def test_yes_and_no(cells):
    assert fish("mature", cells)["mature"] == [True, False]


@pytest.mark.parametrize("cells", ["1,O", "X,O", "✓,x"])
def test_o_or_a_cross_is_not_yes_beside_another_yes(cells):
    assert "should be yes or no" in fish("mature", cells).faults


def test_the_blanks_in_a_column_of_marks_are_asked_about():
    assert fish("random_sample", "x,").asked == {"unmarked_random_sample"}
    assert fish("random_sample", "x,", unmarked_random_sample="no")["random_sample"] == [True, False]
    assert fish("hydrated", "x,", unmarked_hydrated="unknown")["hydrated"] == [True, None]
    assert read("failed", "x", "")["failed"] == [True, None]


def test_words_for_no_pofs_for_oocytes_and_for_missing():
    result = read("pof;oocyte_class;weight_g", "Ninguno;Hidratados;s/d", "néant;sem vitelo;N/D", holds="fish")
    assert result["pof"] == ["none", "none"]
    assert result["oocyte_class"] == ["hydrated", "unyolked"]
    assert result["weight_g"] == [None, None]


@pytest.mark.parametrize(
    "headings",
    [
        "Nº lance,Ejemplar,Sexo,Peso total (g),Peso gónada (g),Madura,Hidratada,Edad FPO,Fecundidad parcial",
        "Lanço,Nº do peixe,Sexo,Peso (g),Peso da gônada (g),Madura,Hidratada,FPO,Fecundidade parcial",
        "N° trait,Poisson,Sexe,Poids (g),Poids des gonades (g),Mature,Hydratée,Âge des FPO,Fécondité par lot",
    ],
)
def test_fish_headed_in_another_language(headings):
    rows = "\nA,1,F,110,10,yes,no,1,\nA,3,F,150,50,yes,yes,none,1100\n"
    english = "trawl,fish,sex,weight_g,gonad_weight_g,mature,hydrated,pof,batch_fecundity"
    assert small_cruise(fish=headings + rows).fish.equals(small_cruise(fish=english + rows).fish)


def test_no_heading_names_two_fields_of_one_table():
    for layout in layouts_for(built_in_species()["northern-anchovy"]).values():
        fields_by_heading = {}
        for field in layout.fields:
            for heading in vocabulary.headings(layout.table.name, field.name):
                assert fields_by_heading.setdefault(heading, field.name) == field.name
