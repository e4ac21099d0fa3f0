import pytest

from rio_db.formats.annotations.wording import is_symbol, says_nothing


@pytest.mark.parametrize(
    "text",
    [
        "deleted",
        "Merged into P12345.",
        "Uncharacterized protein (Fragment)",
        "conserved hypothetical protein",
        "SH3 domain-containing protein",
        "DUF1234 family protein",
        "Os01g0100100 protein",
        "unnamed protein product",
        "unspecified product",
        "---NA---",
        "#N/A",
        "Unknown function",
        "No description available",
        "no hit",
        "hypothetical_protein",
        "Expressed conserved protein",
        "PREDICTED: uncharacterized LOC101",
        "BnaA01g00010D protein",
        "Zgc:12345",
        "Genome assembly, chromosome: A01",
        "SH3 domain-containing protein isoform X1, partial",
    ],
)
def test_a_placeholder_says_nothing(text):
    assert says_nothing(text)


@pytest.mark.parametrize(
    "text",
    [
        "Protein kinase C",
        "WD repeat-containing protein 5",
        "Deleted in azoospermia",
        "Paternally expressed gene 10 protein",
        "UPF3 regulator of nonsense transcripts",
        "NO synthase",
    ],
)
def test_a_name_says_something(text):
    assert not says_nothing(text)


def test_symbols_are_told_from_locus_tags_and_dates():
    symbols = "LDHA ldh-1 lacZ CDC28 SEPT2 MARCH1 C1orf112 KIAA0319 Kv1.2 14-3-3zeta p53 GH3.17 TIF4631"
    others = """At1g01010 YBR160W b0344 F13D12.2 LOC100123 PF3D7_0100100 CG1234 Zm00001eb000010 CELE_F13D12.2
        LOC_Os01g01010 Glyma.01G000100 Cre01.g000017 Tb927.1.120 g1234 MSTRG.1 TTHA1234 lpg1234
        2-Sep 2024-09-02 45537 Sep-02 n/a"""
    assert list(filter(is_symbol, f"{symbols} {others}".split())) == symbols.split()
