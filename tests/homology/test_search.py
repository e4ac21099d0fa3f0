import os
import tempfile

from rio_db.homology.search import search
from tests.comparison.genomes import Evolution


def test_a_match_has_its_places_and_stretches():
    time = Evolution()
    shared = time.new(100)
    [match] = search(
        [time.new(), "P" * 30 + shared], [time.new(), time.new(), shared + "W" * 50], first=7
    ).tolist()
    assert match[:2] == (8, 2) and match[2] > 150 and match[3:] == (30, 130, 0, 100)


def test_blocks_of_a_proteome_find_what_the_whole_does_and_no_protein_finds_itself():
    time = Evolution()
    proteins = [time.later(gene) for gene in [time.new(), time.new()] * 2]
    whole = search(proteins, proteins, within=True).tolist()
    assert [match[:2] for match in whole] == [(0, 2), (1, 3), (2, 0), (3, 1)]
    assert search(proteins[2:], proteins, first=2, within=True).tolist() == whole[2:]


def test_a_killed_worker_s_folder_is_cleared_away(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for name in "old", "new":
        (tmp_path / f"rio-db-search-{name}").mkdir()
    os.utime(tmp_path / "rio-db-search-old", (0, 0))
    search(["MKV"], ["MKV"])
    assert [path.name for path in tmp_path.iterdir()] == ["rio-db-search-new"]
