import io
import re

import pytest
from lxml import etree

from rio_db.formats.trees.node import Node
from rio_db.formats.trees.svg import write_svg


def drawn(root, title="Toy 1-60", narrow=False):
    out = io.StringIO()
    write_svg(out, root, title, narrow)
    return etree.fromstring(out.getvalue())


def tree(length=0.5, name="member", description="kinase"):
    values = {"ortholog": 93.0, "distance": 0.25, "description": description}
    leaves = [Node("q", length, properties={"role": "query"}), Node(name, length, properties=values)]
    pair = Node(length=length, children=leaves, support=81.0, duplication=False)
    return Node(children=[pair, Node("paralog", length)], duplication=True)


def texts(svg):
    return [text.text for text in svg.iterfind(".//{*}text")]


def test_supports_events_and_tooltips():
    svg = drawn(tree())
    assert {"q", "member", "kinase", "93", "81", "paralog"} <= set(texts(svg))
    [dot] = svg.findall("{*}g/{*}circle")
    assert dot.getparent().findtext("{*}title").startswith("Duplication above 3 sequences")
    assert "member\nkinase\northolog: 93%\ndistance: 0.2500" in [t.text for t in svg.iterfind(".//{*}title")]


@pytest.mark.parametrize("length", [0.0003, 0.5, 9.0])
def test_the_scale_bar_fits_the_branches(length):
    svg = drawn(tree(length))
    paths = " ".join(path.get("d") for path in svg.iterfind(".//{*}path"))
    start, end = map(float, re.search(r"M([\d.]+) [\d.]+V[\d.]+H([\d.]+)", paths).groups())
    bar = float(re.search(r"m0 -3h([\d.]+)", paths)[1])
    [label] = [text for text in texts(svg) if text and "substitutions" in text]
    assert float(label.split()[-1]) / bar == pytest.approx(length / (end - start), rel=0.01)


def test_identical_sequences_can_be_drawn():
    assert "member" in texts(drawn(tree(length=0.0)))


def test_a_wedge_has_its_size_and_consensus():
    clade = Node("m", 0.1, species="HUMAN")
    for _ in range(99):
        clade = Node(length=0.1, children=[clade, Node("m", 0.1, species="PIG")])
        clade.properties |= {"consensus": "lyase", "clade": "Mammalia"}
    svg = drawn(Node(children=[clade, Node("q", 0.1, properties={"role": "query"})]))
    assert {"42 sequences", "Mammalia, 2 species", "lyase"} <= set(texts(svg))


def test_text_stays_text_and_nothing_can_touch_the_page():
    hostile = '"><script>&\x01'
    svg = drawn(tree(name=hostile, description=hostile), title=hostile)
    assert texts(svg).count('"><script>&\ufffd') == 2
    tags = {etree.QName(node).localname for node in svg.iter()}
    assert tags == {"svg", "g", "title", "rect", "path", "circle", "text"}
    assert not {"id", "class", "style", "href"} & {key for node in svg.iter() for key in node.attrib}


def test_confidence_decides_what_is_likely_and_is_all_that_a_narrow_picture_shows():
    root = tree()
    member = root.leaves()[1]
    member.properties["confidence"], member.scientific_name = 12.0, "Schizosaccharomyces pombe"
    wide, narrow = drawn(root), drawn(root, narrow=True)
    assert {"12", "93", "Schizosaccharomyces pombe"} <= set(texts(wide))
    assert {"12", "S. pombe"} <= set(texts(narrow)) and not {"93", "kinase"} & set(texts(narrow))
    [before], [after] = (svg.xpath("//*[.='member']/@fill") for svg in (drawn(tree()), wide))
    assert before != after
