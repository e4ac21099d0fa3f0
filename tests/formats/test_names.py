import pytest

from rio_db.formats import names
from rio_db.formats.names import Header, gene_names


@pytest.mark.parametrize(
    ("name", "entry", "code", "accession", "reviewed"),
    [
        ("sp|P00339|LDHA_PIG", "LDHA_PIG", "PIG", "P00339", True),
        ("sp|P00339-2|LDHA_PIG/2-9", "LDHA_PIG", "PIG", "P00339", True),
        ("LDHA_PIG/22-160", "LDHA_PIG", "PIG", None, True),
        ("A0A2K5C7E6_AOTNA/1-61", "A0A2K5C7E6_AOTNA", "AOTNA", "A0A2K5C7E6", False),
        ("O157H7_00001", "O157H7_00001", "00001", None, False),
        ("Q9ZVC2.1/3-50", "Q9ZVC2.1", "Q9ZVC2.1", "Q9ZVC2", False),
    ],
)
def test_names(name, entry, code, accession, reviewed):
    assert names.entry_of(name) == entry
    assert names.species_code_of(name) == code
    assert names.accession_of(name) == accession
    assert names.is_reviewed(name) == reviewed


@pytest.mark.parametrize("accession", ["P00339", "PF00056", "NP_005557", "AAC71217", "ENSP00000395337"])
def test_versions_are_cut(accession):
    assert names.unversioned(accession + ".12") == accession


@pytest.mark.parametrize("name", ["F13D12.2", "ZK1127.5", "ldh-1", "g12.1"])
def test_numbers_that_tell_genes_apart_stay(name):
    assert names.unversioned(name) == name


@pytest.mark.parametrize(
    "end", ["Mn", "Cu-Zn", "NAD(P)H", "ATP", "ubiquinone", "glutamine-hydrolyzing", "UDP-forming", "2Fe-2S"]
)
def test_an_enzyme_s_brackets_are_no_organism(end):
    assert names.parse_header(f"Enzyme [{end}]") == Header(f"Enzyme [{end}]", None, None, None)


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("LDH A OS=Sus scrofa OX=9823 GN=LDHA PE=1 SV=3", Header("LDH A", "Sus scrofa", "9823", "LDHA")),
        ("LDH [NAD] [Sus scrofa]", Header("LDH [NAD]", "Sus scrofa", None, None)),
        ("LDH [Felidae]", Header("LDH", "Felidae", None, None)),
        ("LDH [uncultured bacterium]", Header("LDH", "uncultured bacterium", None, None)),
        ("LDH [[Candida] auris]", Header("LDH", "[Candida] auris", None, None)),
        ("LDH [Source:HGNC Symbol]", Header("LDH [Source:HGNC Symbol]", None, None, None)),
        ("[gbkey=CDS]", Header("", None, None, None)),
    ],
)
def test_headers(text, header):
    assert names.parse_header(text) == header


@pytest.mark.parametrize(
    ("description", "names"),
    [
        ("Cyclin-dependent kinase 2 OS=Homo sapiens OX=9606 GN=CDK2 PE=1 SV=2", ["CDK2"]),
        (
            "pep chromosome:GRCh38:12:1:9:1 gene:ENSG00000123374.11 gene_symbol:CDK2 description:kinase",
            ["CDK2"],
        ),
        ("[gene=dnaA] [locus_tag=b3702] [protein=initiator]", ["dnaA"]),
        (
            "| Symbols: ANAC001, NAC001 | NAC domain containing protein 1 | chr1:3760-5630",
            ["ANAC001", "NAC001"],
        ),
        ("mrx11|mitochondrial expression network component", ["mrx11"]),
        ("wormpep=CE32090 gene=WBGene00007064 locus=rga-9 status=Confirmed", ["WBGene00007064", "rga-9"]),
        ("type=polypeptide; name=Nep3-PA; parent=FBgn0031081", ["Nep3-PA"]),
        ("a kinase, like CDK2", []),
    ],
)
def test_gene_names(description, names):
    assert gene_names(description) == names
