import pytest

from rio_db.errors import InputError
from rio_db.formats.species.species_map import read_species_map


@pytest.mark.parametrize(
    "text",
    [
        "g1\tHomo sapiens\ng2\tMOUSE\n",
        "g1 Homo sapiens\ng2   MOUSE\n",
        "Genes, by species\nname species\ng1 Homo sapiens\ng2 MOUSE\n",
        '# made today\nGene ID,Organism\n"g1","Homo sapiens"\n\ng2, MOUSE\ng2,MOUSE\n',
        "My genes;;\n;;\nSPECIES;Note;NAME\nHomo sapiens;a, b;g1\nMOUSE;;g2\n",
        ",g1,Homo sapiens\n,g2,MOUSE\n",
    ],
)
def test_forms(file, text):
    assert read_species_map(file(text)).names == {"g1": "Homo sapiens", "g2": "MOUSE"}


def test_whole_names_win_and_then_the_longest_prefix(file):
    table = read_species_map(file("ENS*,HUMAN\nENSMUS*,MOUSE\nENS1,PIG\n"))
    names = ("ENS2", "ENSMUS2", "ENS1", "ENS1/2-9", "other")
    assert [table.get(name) for name in names] == ["HUMAN", "MOUSE", "PIG", "PIG", None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,HUMAN\na,MOUSE\n", "line 2: 'a' is given as 'MOUSE' and as 'HUMAN'. Keep one"),
        ("a,HUMAN\nb,\n", "line 2: this row needs a sequence name and a species. Fill"),
        ("name,species\n", "input: it maps no names. Give two columns"),
    ],
)
def test_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_species_map(file(text))
