import gzip
import io
import sys
import tarfile
from types import SimpleNamespace

import pytest
from xopen import xopen

from rio_db.errors import InputError
from rio_db.formats.text import first_word, look_ahead, quoted, read_lines, stem_of

TEXT = ">a Müller\nMKV\n"
LINES = [">a Müller", "MKV"]
COMPRESSIONS = {"gz": "gzip", "bz2": "bz2", "xz": "xz", "zst": "zst"}


def compressed(content, kind):
    buffer = io.BytesIO()
    with xopen(buffer, "wb", format=kind, threads=0) as out:
        out.write(content)
    return buffer.getvalue()


@pytest.mark.parametrize("kind", COMPRESSIONS)
def test_compression_is_told_by_content(kind, tmp_path):
    path = tmp_path / "misnamed.txt"
    path.write_bytes(compressed(TEXT.encode(), kind) * 2)
    assert list(read_lines(path)) == LINES * 2


def test_plain_file_named_gz(tmp_path):
    (tmp_path / "a.gz").write_bytes(TEXT.encode())
    assert list(read_lines(tmp_path / "a.gz")) == LINES


def test_compressed_twice(file):
    assert list(read_lines(file(gzip.compress(gzip.compress(TEXT.encode()))))) == LINES


def test_standard_input(file, monkeypatch):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=file(gzip.compress(TEXT.encode()))))
    assert list(read_lines("-")) == LINES
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=file("<html>")))
    with pytest.raises(InputError, match=r"^standard input: "):
        list(read_lines("-"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(file, encoding, end):
    assert list(read_lines(file(TEXT.replace("\n", end).encode(encoding)))) == LINES


def test_joined_files_of_two_encodings(file):
    content = TEXT.encode("latin-1") + TEXT.encode("utf-8-sig") + b"\x1a"
    assert list(read_lines(file(content))) == LINES * 2


def test_characters_and_line_ends_may_straddle_chunks(file):
    assert list(read_lines(file("aü\r\n" * 300_000))) == ["aü"] * 300_000


def test_xml_declares_its_code_page(file):
    text = '<?xml version="1.0" encoding="windows-1251"?><a>Мышь</a>'
    assert list(read_lines(file(text.encode("cp1251")))) == [text]


def test_nul_is_replaced(file):
    assert list(read_lines(file("gene\0\tHUMAN"))) == ["gene\ufffd\tHUMAN"]


@pytest.mark.parametrize("kind", COMPRESSIONS)
def test_truncated(file, kind):
    with pytest.raises(InputError, match=f"input: this {COMPRESSIONS[kind]} file is truncated. Download"):
        list(read_lines(file(compressed(TEXT.encode() * 100, kind)[:-9])))


def test_wrong_checksum(file):
    with pytest.raises(InputError, match=r"gzip file is damaged\. Download"):
        list(read_lines(file(gzip.compress(TEXT.encode())[:-8] + b"12345678")))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\n<!DOCTYPE html>\n<html>", "web page .*Download the raw file"),
        (b'<?xml version="1.0"?>\n<HTML>', "web page"),
        (tarfile.TarInfo("a.fasta").tobuf(), "tar archive. Unpack it"),
        (gzip.compress(tarfile.TarInfo("a.fasta").tobuf(tarfile.GNU_FORMAT), mtime=0), "tar archive"),
        (b"PK\x03\x04", "zip archive .*Unpack it"),
        (b"{\\rtf1", "RTF .*Save it as plain text"),
        (b"\x7fELF\0\0\0\0\1\0\0\0", "binary file"),
    ],
    ids=["html", "xhtml", "tar", "tar.gz", "zip", "rtf", "binary"],
)
def test_mistakes_are_named(file, content, message):
    with pytest.raises(InputError, match=f"input: .*{message}"):
        list(read_lines(file(content)))


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"absent.fa: No such file or directory\. Check the path"):
        list(read_lines(tmp_path / "absent.fa"))


def test_endless_line(file, cheaply):
    bomb = gzip.compress(b"first\n") + gzip.compress(b"A" * 2**22) * 1000
    with cheaply(), pytest.raises(InputError, match=r"line 2: .*limit of 16,000,000 characters\. Wrap"):
        list(read_lines(file(bomb)))


@pytest.mark.parametrize("kind", COMPRESSIONS)
def test_bomb_of_short_lines(file, cheaply, kind):
    bomb = compressed((b"A" * 2047 + b"\n") * 512, kind) * 5000
    with cheaply(), pytest.raises(InputError, match=r"over 200 times its size\. .*decompress it first"):
        for _ in read_lines(file(bomb)):
            pass


def test_looking_ahead_loses_nothing():
    head, lines = look_ahead(iter(["", " a ", "b", "c"]), 2)
    assert (head, list(lines)) == (["a", "b"], ["", " a ", "b", "c"])


def test_pieces_of_text():
    assert stem_of("folder/OG1.aln.fa.gz") == "OG1.aln"
    assert [first_word(text) for text in ("", "a", " a\tb c")] == [("", ""), ("a", ""), ("a", "b c")]
    assert quoted("\x1b" + "a" * 99) == "'\\x1b" + "a" * 36 + "...'"


@pytest.mark.parametrize(
    ("text", "code_page", "is_warned_of"),
    [
        ("лактатдегидрогеназа", "cp1251", True),
        ("киназа", "koi8-r", True),
        ("乳酸脱氢酶", "gbk", True),
        ("乳酸脱水素酵素", "shift_jis", True),
        ("젖산 탈수소효소", "euc-kr", True),
        ("Müller's déshydrogénase, 37 °C", "cp1252", False),
    ],
)
def test_another_code_page_is_warned_of(caplog, text, code_page, is_warned_of):
    assert len(list(read_lines(io.BytesIO(f"MKV\n>a {text}\n".encode(code_page))))) == 2
    assert ("line 2: this text is neither UTF-8" in caplog.text) == is_warned_of
