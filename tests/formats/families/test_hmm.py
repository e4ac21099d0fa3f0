import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyhmmer.easel import Alphabet
from pyhmmer.plan7 import HMM

from rio_db.errors import InputError
from rio_db.formats.families.hmm import from_bytes, read_models, to_bytes


@pytest.fixture(scope="module")
def text(demo):
    """The first two models of the demo."""
    models = gzip.decompress((demo / "families.hmm.gz").read_bytes()).split(b"\n//\n")
    return b"".join(model + b"\n//\n" for model in models[:2])


@pytest.fixture(scope="module")
def binary(file, text):
    return b"".join(map(to_bytes, read_models(file(text))))


def test_forms(file, text, binary):
    windows = text.decode().replace("\n", "\r\n").encode("utf-16")
    for content in (text, binary, gzip.compress(text, 1), gzip.compress(binary, 1), windows):
        models = list(read_models(file(content)))
        assert [model.name for model in models] == ["ADH_N", "ADH_zinc_N"]
        assert b"".join(map(to_bytes, models)) == binary


def test_bytes_round_trip(file, text):
    for model in read_models(file(text)):
        assert from_bytes(to_bytes(model)) == model


@pytest.mark.parametrize("content", [b"HMMER2.0  [2.3.2]\nNAME  a\n", b"\xb5\xed\xed\xe8\0\0\0\0"])
def test_hmmer2(file, content):
    with pytest.raises(InputError, match=r"from HMMER 2\. Give a protein library made by HMMER 3"):
        list(read_models(file(content)))


def test_nucleotide_model(file):
    with pytest.raises(InputError, match=r"input: model 1 is not for proteins\. Give"):
        list(read_models(file(to_bytes(HMM(Alphabet.dna(), 5, "dna")))))


@pytest.mark.parametrize("content", [b"", b">a\nMKV\n"])
def test_not_models(file, content):
    with pytest.raises(InputError, match=r"input: model 1 cannot be read .*Give a protein library"):
        list(read_models(file(content)))


def test_truncated(file, text, binary):
    lines = text.count(b"\n")
    with pytest.raises(InputError, match=rf"line {lines + 1}: this model is cut short\. Download"):
        list(read_models(file(text + text[:60])))
    for cut in (50, 5000):
        with pytest.raises(InputError, match=r"input: .*(cut short|cannot be read)"):
            list(read_models(file(binary[:-cut])))


def test_absurd_length(file, text, binary):
    with pytest.raises(InputError, match=r"line 5: a model states over 100,000 columns\. Download"):
        list(read_models(file(text.replace(b"LENG  ", b"LENG  9999"))))
    with pytest.raises(InputError, match="a model states over 100,000 columns"):
        list(read_models(file(binary[:10] + b"\x45" + binary[11:])))


def test_damage_that_would_end_the_process(file, text, binary):
    with pytest.raises(InputError, match=r"line 1: this model has no ALPH line\. Download"):
        list(read_models(file(text.replace(b"ALPH  amino\n", b""))))
    with pytest.raises(InputError, match=r"model 1 cannot be read .*no such alphabet"):
        list(read_models(file(binary[:12] + b"\x63" + binary[13:])))


@given(st.booleans(), st.integers(0, 900), st.integers(0, 30), st.binary(max_size=4))
def test_any_damage_gives_models_or_an_error(file, text, binary, is_text, start, cut, patch):
    content = text if is_text else binary
    try:
        models = list(read_models(file(content[:start] + patch + content[start + cut :])))
    except InputError:
        return
    assert all(model.name and model.M for model in models)


def test_real_libraries(data):
    assert len(list(read_models(data / "formats/pfam_meta/interproscan_pfam37.4_pfam_a.hmm"))) == 5
    assert sum(1 for _ in read_models(data / "reference/families.h3m.gz")) == 2774
