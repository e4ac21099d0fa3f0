import gzip

import pytest

from rio_db.errors import InputError
from rio_db.formats.families.reader import read_alignments
from rio_db.formats.species.species_map import read_species_map

ROWS = {"first_HUMA": "MKVLEAWW-D", "second": "MK-LEAWYCD"}
CLUSTAL = (
    "first_HUMA  MKVLE 5\nsecond      MK-LE 4\n            **\n\nfirst_HUMA  AWW-D 9\nsecond      AWYCD 9\n"
)
FORMS = {
    "Stockholm, Latin-1": b"# STOCKHOLM 1.0\n#=GF AU M\xfcller\nfirst_HUMA MKVLEAWW-D\nsecond MK-LEAWYCD\n//",
    "FASTA": ">first_HUMA text\nMKVLE\nAWW-D\n>second\nMK-LEAWYCD\n",
    "A2M without dots": ">first_HUMA\nMKVLEaaAWW-D\n>second\nmMK-LEAWYCD\n",
    "Clustal": "CLUSTAL W (1.83) multiple sequence alignment\n\n\n" + CLUSTAL,
    "Clustal from MUSCLE": "\nMUSCLE (3.8) multiple sequence alignment\n" + CLUSTAL,
    "PHYLIP relaxed": "2 10\nfirst_HUMA MKVLEAWW-D\nsecond MK-LEAWYCD\n",
    "PHYLIP interleaved": " 2 10 I\nfirst_HUMA MKVLE\nsecond     MK-LE\n\n  AWW-D\n  AWYCD\n",
    "PHYLIP strict": "2 10\nfirst_HUMAMKVLE AWW-D\nsecond    MK-LE AWYCD\n",
    "PHYLIP sequential": "2 10\nfirst_HUMAMKVLE\nAWW-D\nsecond    MK-LE\nAWYCD\n",
    "PHYLIP from PAML": "2 10\n\nfirst_HUMA\nMKVLE\nAWW-D\nsecond\nMK-LE\nAWYCD\n",
}


def read(source):
    return list(read_alignments(source, lambda name, description: 1))


@pytest.mark.parametrize("form", FORMS)
def test_forms(file, form):
    (family,) = read(file(FORMS[form]))
    assert {row.name: row.text for row in family.rows} == ROWS


def test_a2m_with_dots_keeps_its_insertions(file):
    assert [row.text for row in read(file(">a\nMkV\n>b\nM.V\n"))[0].rows] == ["MkV", "M.V"]


def test_repeated_name(file):
    (family,) = read(file(">a\nMK\n>b\nMV\n>a\nMW\n"))
    assert ([row.text for row in family.rows], family.repeats[0].line) == (["MK", "MV"], 5)


def test_own_family_with_a_table_of_species(file):
    table, numbers = read_species_map(file("Hs_*\tHUMAN\ng7\tMOUSE\n")), {"HUMAN": 1, "MOUSE": 2}
    source = file(">Hs_1\nMK\n>g7\nMV\n>g8\nMW\n")
    (family,) = read_alignments(source, lambda name, _: numbers.get(table.get(name)))
    assert ([row.species for row in family.rows], family.dropped) == ([1, 2], 1)


def test_folder(tmp_path):
    assert "this folder holds no files. Give" in str(read(tmp_path)[0])
    for name, text in {
        "OG2.fa": FORMS["FASTA"],
        "OG1.aln": FORMS["Clustal"],
        ".hidden": "",
        "x": "?",
    }.items():
        (tmp_path / name).write_text(text)
    first, second, error = read(tmp_path)
    assert (first.name, second.name, error.file) == ("OG1", "OG2", str(tmp_path / "x"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: it is empty. Check"),
        ("hello", "line 1: this is not an alignment. Give Stockholm"),
        (">a\nMKV\n>b\nMK\n", "line 3: row 'b' has 2 columns, but 'a' has 3. Align"),
        ("CLUSTAL\n\n" + CLUSTAL[:-20], "line 1: the blocks of this Clustal alignment do not match. Restore"),
        ("\n3 2\na MK\nb MV\n", "line 2: this PHYLIP file does not hold 3 rows of 2 columns. Restore"),
        ("CLUSTAL W\n\n", "line 1: this Clustal alignment has no rows. Restore"),
        ("0 2\na MK\n", "line 1: this PHYLIP file does not hold 0 rows"),
        ("999999999 999999999\na MK\n", "line 1: this PHYLIP file does not hold"),
    ],
)
def test_refused(file, text, message):
    (error,) = read(file(text))
    assert str(error).startswith(f"input, {message}")


def test_truncated_library_is_refused_whole(file, demo):
    with pytest.raises(InputError, match="gzip file is truncated"):
        read(file(gzip.compress(gzip.decompress((demo / "families.sto.gz").read_bytes()), 1)[:-99]))


def test_demo(demo):
    families = read(demo / "families.sto.gz")
    assert len(families) == 5
    assert (families[0].name, families[0].gathering, len(families[0].rows)) == ("Ldh_1_N", (27, 27), 882)


def test_real_files(data):
    found = read(data / "formats" / "alignments")
    errors = {item.file.rpartition("/")[2]: item.line for item in found if isinstance(item, InputError)}
    assert errors == {"PF00001.18_full.sample15.sto": 47, "PF00244.old.stockholm": 73}
    assert [item.name for item in found if not isinstance(item, InputError) and not item.rows] == ["Empty"]
    assert len({item.file for item in found}) == 29
