from itertools import chain

import pytest

from rio_db.formats.families.stockholm import read_stockholm

HEADER = "# STOCKHOLM 1.0\n"
ROWS = "a_HUMAN MK-V\nb_MOUSE MKlV\n"
FAMILY = HEADER + ROWS + "//\n"


def species_of(name, description):
    return {"HUMAN": 1, "MOUSE": 2}.get(name.rpartition("_")[2])


def read(text):
    return list(read_stockholm(text.splitlines(), "f.sto", "f", species_of))


def texts(family):
    return {row.name: row.text for row in family.rows}


def test_markup():
    (family,) = read(
        f"{HEADER}#=GF ID   Ldh\n#=GF AC   PF00056.26\n#=GF DE   An enzyme \n#=GS a_HUMAN AC P00338.2\n"
        f"{ROWS}#=GR b_MOUSE SS HHHH\nc_9BACT MKIV\n#=GC RF xx.x\n//\n"
    )
    assert (family.name, family.accession, family.description) == ("Ldh", "PF00056.26", "An enzyme")
    assert [(row.accession, row.species, row.line) for row in family.rows] == [("P00338", 1, 6), (None, 2, 7)]
    assert (family.reference, family.dropped) == ("xx.x", 1)


@pytest.mark.parametrize(
    "text",
    [
        "//\n" + FAMILY,
        "Downloaded today\n" + FAMILY + "\nThe end",
        FAMILY.replace("N ", "N\t").replace("E ", "E\t"),
        FAMILY.replace("\n", " \n\n "),
        FAMILY.replace("MK", "MK "),
    ],
    ids=["leading //", "notes", "tabs", "indented and double-spaced", "spaces in rows"],
)
def test_layouts(text):
    (family,) = read(text)
    assert texts(family) == {"a_HUMAN": "MK-V", "b_MOUSE": "MKlV"}


def test_interleaved():
    block = "c_9BACT MKIV\n" + ROWS + "#=GC RF xx.x\n"
    (family,) = read(f"{HEADER}{block}\n{block}//")
    assert texts(family) == {"a_HUMAN": "MK-VMK-V", "b_MOUSE": "MKlVMKlV"}
    assert (family.reference, family.dropped, family.repeats) == ("xx.xxx.x", 1, [])


def test_names_fall_back_on_the_accession_then_the_stem():
    families = read(FAMILY * 2 + f"{HEADER}#=GF AC PF1\n{ROWS}//")
    assert [family.name for family in families] == ["f", "f_2", "PF1"]
    assert (families[0].accession, families[0].gathering) == (None, None)


@pytest.mark.parametrize(
    ("cutoffs", "gathering"),
    [
        ("21.3 20.1;", (21.3, 20.1)),
        ("27; 25;", (27, 25)),
        ("25 24", (25, 24)),
        ("25.0 25.0; 10.0 10.0;", None),
        ("-9.5 -9.5", None),
        ("nan nan", None),
    ],
)
def test_gathering(cutoffs, gathering):
    assert read(f"{HEADER}#=GF GA {cutoffs}\n{ROWS}//")[0].gathering == gathering


@pytest.mark.parametrize("blocks", [1, 2])
def test_repeated_name(blocks):
    (family,) = read(HEADER + (ROWS + "a_HUMAN WWWW\n\n") * blocks + "//")
    assert texts(family)["a_HUMAN"] == "MK-V" * blocks
    assert [(row.name, row.line) for row in family.repeats] == [("a_HUMAN", 4)]


def test_names_with_no_species():
    (family,) = read(HEADER + "one MK\ntwo MV\n//")
    assert (family.rows, family.dropped) == ([], 2)


def test_files_joined_without_a_final_newline():
    assert [len(family.rows) for family in read(FAMILY.rstrip() * 3)] == [2, 2, 2]


@pytest.mark.parametrize(
    ("bad", "line", "message"),
    [
        (HEADER + ROWS, 8, "the family from line 5 has no closing `//`. Download"),
        (HEADER + "a_HUMAN MK\nLV\n//\n", 7, "If rows were wrapped, unwrap them"),
        (HEADER + "a_HUMAN MK\nLV  \n//\n", 7, "If rows were wrapped, unwrap them"),
        (HEADER + ROWS + "c_HUMAN M\n//\n", 8, "has 1 columns"),
        (HEADER + "#=GF ID empty\n//\n", 5, "has no rows. Give"),
        ("#=GF ID headless\n" + ROWS + "//\n", 5, "has no header. Add `# STOCKHOLM 1.0`"),
        (HEADER + ROWS * 2 + "//\n", 8, "put a blank line between them"),
    ],
)
def test_one_bad_family_is_reported_and_passed(bad, line, message):
    before, error, after = read(FAMILY + bad + FAMILY)
    assert (error.file, error.line) == ("f.sto", line)
    assert message in error.problem
    assert texts(before) == texts(after)


def test_dropped_rows_cost_no_memory(cheaply):
    rows = (f"x{number}_9BACT {'M' * 500}" for number in range(20_000))
    with cheaply(megabytes=1):
        (family,) = read_stockholm(chain([HEADER], rows, ["//"]), "f.sto", "f", species_of)
    assert family.dropped == 20_000


def test_a_family_that_declares_no_members_is_sound():
    [family] = read(HEADER + "#=GF ID Empty\n#=GF SQ   0\n//\n")
    assert (family.name, family.rows) == ("Empty", [])
