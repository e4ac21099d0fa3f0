import numpy as np

from rio_db.function.clade_labels import clade_labels
from rio_db.store.connection import Store
from tests.support import file, toy_family

ANNOTATIONS = """Entry\tProtein names\tEC number
G0_HUMAN\tL-lactate dehydrogenase A chain\t1.1.1.27
G1_MOUSE\tL-lactate dehydrogenase B chain\t1.1.1.27
G2_CHICK\tMalate dehydrogenase\t1.1.1.37
G4_YEAST\tCrystallin\t
"""


def test_each_clade_is_labelled_with_what_its_known_members_share(empty, empty_url):
    empty.load_families(file(toy_family()))
    empty.load_annotations(file(ANNOTATIONS))
    ids = [row[0] for row in empty.sql("SELECT id FROM store.member ORDER BY name").rows]
    children = np.array([[0, 1], [7, 2], [3, 6], [4, 5], [8, 9], [11, 10]])  # leaf 6 is a query
    with Store(empty_url).begin() as connection:
        labels = clade_labels(connection, [[i] for i in ids], children)
    assert labels[7:] == [
        "L-lactate dehydrogenase (EC 1.1.1.27)",
        "EC 1.1.1.-",
        None,
        "Crystallin",
        "EC 1.1.1.-",
        None,
    ]


def test_a_few_known_members_do_not_name_a_clade(empty, empty_url):
    empty.load_families(file(toy_family()))
    empty.load_annotations(file("Entry\tProtein names\nG0_HUMAN\tKinase\n"))
    ids = [row[0] for row in empty.sql("SELECT id FROM store.member ORDER BY name LIMIT 3").rows]
    with Store(empty_url).begin() as connection:
        assert clade_labels(connection, [ids[:2], ids[2:]], np.array([[0, 1]])) == ["Kinase", None, None]
