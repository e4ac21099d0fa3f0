from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from rio_db.formats.markup import element


def test_element():
    assert element("a", 1 / 3, class_='"', id=None) == '<a class="&quot;">0.333333</a>'
    assert element("br") == "<br/>"


@given(st.text(st.characters() | st.sampled_from("<>&'\"\0\ud800\uffff")))
def test_any_text_stays_text(text):
    parsed = etree.fromstring(element("a", text, title=text))
    assert (len(parsed), parsed.keys()) == (0, ["title"])
