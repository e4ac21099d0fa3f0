import gzip
import io
import tarfile

import pytest

from rio_db.errors import InputError
from rio_db.formats.species.taxonomy import Code, Merge, Name, Taxon, read_taxonomy

DUMP = {
    "citations.dmp": "not read",
    "merged.dmp": "12\t|\t74109\t|\n",
    "names.dmp": (
        "9606\t|\tHomo sapiens\t|\t\t|\tscientific name\t|\n"
        "9606\t|\thuman\t|\t\t|\tgenbank common name\t|\n"
        "9606\t|\tLinnaeus, 1758\t|\t\t|\tauthority\t|\n"
    ),
    "nodes.dmp": "9606\t|\t9605\t|\tspecies\t|\tHS\t|\t5\t|\t\t|\n",
    "nodes.dmp.md5": "not read",
}
FACTS = [
    [Merge(12, 74109)],
    [Name(9606, "Homo sapiens", True), Name(9606, "human", False)],
    [Taxon(9606, 9605, "species")],
]


def read(source):
    return [list(facts) for facts in read_taxonomy(source)]


def archive(members):
    saved = io.BytesIO()
    with tarfile.open(fileobj=saved, mode="w") as tar:
        for name, text in members.items():
            info = tarfile.TarInfo(f"taxdump/{name}")
            info.size = len(text)
            tar.addfile(info, io.BytesIO(text.encode()))
    return saved.getvalue()


def test_single_files(file):
    assert [read(file(DUMP[name]))[0] for name in ("merged.dmp", "names.dmp", "nodes.dmp")] == FACTS


def test_folder(tmp_path):
    with pytest.raises(InputError, match=r"it holds no taxonomy\. Give NCBI's taxdump"):
        read(tmp_path)
    for name, text in DUMP.items():
        (tmp_path / name).write_text(text)
    assert read(tmp_path) == FACTS


def test_archive(file):
    assert read(file(gzip.compress(archive(DUMP)))) == FACTS


def test_speclist(file):
    text = (
        "Code  Taxon  N=Official name\n"
        "HUMAN E    9606: N=Homo sapiens\n    C=Human\nPIG   E 9823: N=Sus scrofa\n"
    )
    assert read(file(text)) == [[Code("HUMAN", 9606, "Homo sapiens"), Code("PIG", 9823, "Sus scrofa")]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "input: it is empty. Give"),
        (DUMP["nodes.dmp"] + "9605\t|\t2", "input, line 2: this is not a line of a taxonomy. Give"),
        (archive({"a.txt": "a"}), "input: it holds no taxonomy. Give"),
        (archive({"nodes.dmp": "a"}), r"input \(nodes.dmp\), line 1: this is not a line"),
        (archive(DUMP)[:1540], r"input \(merged.dmp\): it cannot be read .*Download"),
        (gzip.compress(archive(DUMP))[:-40], "gzip file is truncated. Download"),
    ],
    ids=["empty", "cut line", "other archive", "bad member", "truncated tar", "truncated gzip"],
)
def test_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        read(file(content))


def test_real_files(data):
    merges, names, taxa, codes = read(data / "taxonomy")
    assert (len(merges), len(names), len(taxa), len(codes)) == (1, 75, 41, 25771)
    assert Code("TRIAD", 10228, "Trichoplax adhaerens") in codes
