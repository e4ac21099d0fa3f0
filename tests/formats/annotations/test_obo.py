from rio_db.formats.annotations.obo import GoTerm, read_obo

OBO = """\
format-version: 1.2

[Term]
id: GO:0000001 ! a comment
name: transport: inward
namespace: biological_process
alt_id: GO:0000009
is_a: GO:0000002 ! parent
is_a: BFO:0000015 ! not GO:0000007
relationship: part_of GO:0000003 ! whole
relationship: regulates GO:0000004
intersection_of: part_of GO:0000005

[Typedef]
id: part_of
xref: GO:0000008

[Term]
id: GO:0000006
name: old
namespace: molecular_function
is_obsolete: true"""


def test_terms():
    parents = ["GO:0000002", "GO:0000003"]
    assert list(read_obo(OBO.splitlines())) == [
        GoTerm("GO:0000001", "transport: inward", "biological_process", False, parents, ["GO:0000009"]),
        GoTerm("GO:0000006", "old", "molecular_function", True, [], []),
    ]
