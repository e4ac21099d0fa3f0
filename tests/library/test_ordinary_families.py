"""Alignments with isoforms, shared IDs, clans, and species that the tree lacks."""

import pytest

from tests.support import file, rio, toy_family

SPECIES = "HUMAN", "MOUSE", "CHICK", "DROME", "YEAST", "ARATH", "PIG"


def sequences(seed=0):
    return [line.split()[1] for line in toy_family(species=SPECIES, length=90, seed=seed).splitlines()[2:-1]]


def fasta(headers, rows, name="Toy.fa"):
    return file("".join(f">{header}\n{row}\n" for header, row in zip(headers, rows, strict=False)), name)


def with_isoform():
    *rows, query = sequences()
    headers = [f"p{n}_{code} gene:g" for n, code in enumerate(SPECIES[:6])] + ["short_HUMAN gene:g"]
    return fasta(headers, [*rows, rows[0][:40] + "-" * 12 + rows[0][52:]]), query


@pytest.mark.parametrize(("isoforms", "relation"), [(True, "1:1"), (False, "1:n")])
def test_a_members_isoforms_are_one_gene(empty, isoforms, relation):
    family, query = with_isoform()
    load = empty.load_families(family, isoforms=isoforms)
    assert (load.families[0].members, load.families[0].isoforms) == (7, int(isoforms))
    empty.annotate(file(query), name="r", species="PIG")
    sql = "SELECT member_protein, relation FROM protein_orthologs WHERE member_species = 'HUMAN' ORDER BY 1"
    assert empty.sql(sql).rows == [("p0_HUMAN", relation), ("short_HUMAN", relation)]


def test_all_isoforms_of_a_querys_own_gene_are_left_out(empty):
    empty.load_families(with_isoform()[0])
    empty.annotate(file(sequences()[0]), name="r", species="HUMAN")
    assert {row[0] for row in empty.sql("SELECT member_species FROM orthology").rows} == set(SPECIES[1:6])


def test_one_id_may_stand_in_two_species(empty):
    headers = ["g1.t1 OX=9606", "g1.t1 OX=10090", *(f"x_{code}" for code in SPECIES[2:6])]
    assert empty.load_families(fasta(headers, sequences())).families[0].members == 6
    empty.load_annotations(
        file("Entry\tProtein names\tOrganism\ng1.t1\tOf man\t9606\ng1.t1\tOf mice\t10090\n")
    )
    sql = "SELECT member_species, description FROM members WHERE member = 'g1.t1' ORDER BY 1"
    assert empty.sql(sql).rows == [("HUMAN", "Of man"), ("MOUSE", "Of mice")]


def test_rows_named_only_by_species_are_other_proteins_in_each_family(empty):
    empty.load_families([fasta(SPECIES[:6], sequences(seed), f"F{seed}.fa") for seed in range(4)])
    run = empty.annotate(file(sequences()[-1]), name="r", species="PIG")
    assert run.protein("query").orthologs[0].confidence >= 50


def test_stockholm_rows_may_name_their_species(empty):
    notes = "#=GS a DE Widget OS=Homo sapiens OX=9606\n#=GS b OS Mus musculus\n#=GS c OX NCBI_TaxID=9031\n"
    rows = "".join(f"{name} {row}\n" for name, row in zip("abc", sequences(), strict=False))
    load = empty.load_families(file(toy_family(length=90).replace("G0_", f"{notes}{rows}G0_")))
    assert (load.families[0].members, load.families[0].outside_tree) == (9, 0)


def test_alignments_name_their_clans_and_a_file_of_clans_goes_first(empty):
    family = toy_family().replace("G0_", "#=GF AC PF00001.3\n#=GF CL CL0001\n#=GF NE PF00002.7;\nG0_")
    assert empty.load_families(file(family)).in_clans == 1
    assert empty.sql("SELECT clan, nested FROM store.family").rows == [("CL0001", ["PF00002"])]
    empty.load_families(file(family), clans=file("PF00001\tCL0009\tC\tToy\tx\n"))
    assert empty.sql("SELECT clan FROM families").rows == [("CL0009",)]


def test_a_load_names_the_commonest_species_that_it_dropped(empty_url, tmp_path):
    (tmp_path / "toy.sto").write_text(toy_family(species=[*SPECIES, "AAAAA", "BBBBB", "BBBBB"]))
    said = rio(empty_url, "load", "families", tmp_path / "toy.sto").stderr
    assert "BBBBB (2), AAAAA (1)" in said and "rio-db species NAME --within" in said
