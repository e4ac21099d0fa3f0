import numpy as np
import pytest

from rio_db.phylo.substitution import AMINO_ACIDS, GAP, encode, model
from tests.phylo import plain
from tests.phylo.cases import MODELS


def test_encode():
    assert encode([AMINO_ACIDS]).tolist() == [list(range(20))]
    assert encode(["A-.XB", "VZUO*"]).tolist() == [[0, GAP, GAP, GAP, GAP], [19, GAP, GAP, GAP, GAP]]


@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_reversible_with_one_substitution_in_unit_time(name):
    flow = model(name).frequencies[:, None] * model(name).generator
    assert model(name).frequencies.sum() == pytest.approx(1)
    assert np.allclose(flow, flow.T)
    assert np.allclose(flow.sum(axis=1), 0)
    assert np.trace(flow) == pytest.approx(-1)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("time", [1e-5, 0.1, 9])
def test_odds_match_the_matrix_exponential(name, time):
    frequencies, rates = plain.published(name)
    for derivative, expected in enumerate([plain.expm(rates * time), rates @ plain.expm(rates * time)]):
        odds = model(name).odds(np.array([time]), derivative)[:, :, 0]
        np.testing.assert_allclose(odds, expected / frequencies, rtol=1e-6, atol=1e-12)
