import pytest

import rio_db
from benchmarks.genomes import evolve
from tests.conftest import throwaway


@pytest.fixture(scope="session")
def truth():
    return evolve(8, 70, seed=4, duplications=0.4)


@pytest.fixture(scope="session")
def _evolved_template(server_url, truth):
    with throwaway(server_url) as url:
        with rio_db.connect(url) as db:
            db.compare(truth.files(), name="c", isoforms=False)
        yield url


@pytest.fixture
def evolved_url(server_url, _evolved_template):
    """The comparison c, of the proteomes of `truth`."""
    with throwaway(server_url, _evolved_template) as url:
        yield url


@pytest.fixture
def evolved(evolved_url):
    return rio_db.connect(evolved_url)
