"""Genes of Trichoplax whose orthologs are known, against the reference library's families that they match."""

import gzip
import re

import pytest

import rio_db
from rio_db.formats.proteome import read_proteome
from tests.conftest import throwaway
from tests.support import file

pytestmark = pytest.mark.slow

NEK7, RAB6, IMPDH, RECEPTOR, FAXC, GART = 21160, 24643, 50297, 21495, 5603, 61620
RICKETTSIAL, REPEATS = (9363, 34599), (60002, 59997, 56979, 52784, 6557, 59913)
FAMILIES = r"Pkinase|PK_Tyr_Ser-Thr|Ras|Roc|Arf|CBS|FMN_dh|Guanylate_cyc|tRNA-synt_2b|HGTP_anticodon|Rieske"
FAMILIES += r"|GST_C_2|GARS_.|AIRS|AIRS_C|TPR_\d+"


@pytest.fixture(scope="module")
def db(data, server_url):
    reference = data / "reference"
    with gzip.open(reference / "families.sto.gz", "rt") as text:
        alignments = [own for own in text.read().split("//\n") if re.search(rf"#=GF ID +({FAMILIES})\n", own)]
    wanted = {f"Tadh_TriadP{n}" for n in (NEK7, RAB6, IMPDH, RECEPTOR, FAXC, GART, *RICKETTSIAL, *REPEATS)}
    proteins = [p for p in read_proteome(data / "proteomes" / "TRIAD.fasta.gz").proteins if p.name in wanted]
    with throwaway(server_url) as url, rio_db.connect(url) as db:
        db.load_families(
            file("//\n".join([*alignments, ""]), "families.sto"),
            hmm=reference / "families.h3m.gz",
            clans=reference / "Pfam-A.clans.tsv.gz",
        )
        db.load_annotations(reference / "annotations.tsv.gz")
        db.annotate(
            file("".join(f">{p.name[11:]}\n{p.sequence}\n" for p in proteins)), name="r", species="TRIAD"
        )
        yield db


def human(db, protein):
    sql = """SELECT gene, confidence FROM protein_orthologs
             WHERE protein = %s AND member_species = 'HUMAN' ORDER BY rank"""
    return dict(db.sql(sql, [str(protein)]).rows)


def summary(db, protein, columns):
    return db.sql(f"SELECT {columns} FROM protein_summary WHERE protein = %s", [str(protein)]).rows[0]


def test_a_stretch_in_two_families_of_a_clan_counts_once(db):
    assert human(db, NEK7)["NEK7"] >= 90
    assert next(iter(human(db, RAB6))) == "RAB6A"


@pytest.mark.parametrize(
    ("protein", "genes"),
    [(NEK7, {"NEK6", "NEK7"}), (RAB6, {"RAB6A", "RAB6B"}), (IMPDH, {"IMPDH1", "IMPDH2"})],
)
def test_co_orthologs_stand_together(db, protein, genes):
    assert {gene for gene, confidence in human(db, protein).items() if confidence >= 50} >= genes


@pytest.mark.parametrize(("protein", "names"), [(RECEPTOR, {"NPR1", "NPR2"}), (IMPDH, {"IMPDH1", "IMPDH2"})])
def test_an_animal_s_gene_is_named_after_animals(db, protein, names):
    gene, is_animal = summary(db, protein, "gene, best_ortholog_species IN (SELECT clade_species('Metazoa'))")
    assert is_animal and names <= set(gene.upper().split("/"))


def test_only_the_bacterial_genes_are_foreign_and_they_have_no_sure_human_ortholog(db):
    assert {int(name) for (name,) in db.sql("SELECT protein FROM foreign_proteins").rows} == set(RICKETTSIAL)
    assert all(confidence < 50 for protein in RICKETTSIAL for confidence in human(db, protein).values())
    assert sum(db.run("r").report().foreign.values()) == 2


def test_the_nearest_member_of_a_patchy_library_is_no_sure_ortholog(db):
    assert human(db, FAXC).get("MTX3", 0) < 80


def test_a_gene_with_a_sure_ortholog_is_of_no_new_subfamily(db):
    assert human(db, GART)["GART"] >= 90
    assert not db.sql("SELECT 1 FROM new_subfamilies() WHERE protein = %s", [str(GART)]).rows


def test_repeats_make_no_orthologs_and_give_no_name(db):
    for protein in REPEATS:
        assert summary(db, protein, "gene, best_ortholog") == (None, None)
