import io
import time
import tracemalloc
from contextlib import contextmanager
from importlib.resources import files

import pytest


@pytest.fixture(scope="session")
def demo():
    return files("rio_db.data") / "demo"


@pytest.fixture(scope="session")
def file():
    """Makes a file in memory, which messages call `input`."""
    return lambda content: io.BytesIO(content.encode() if isinstance(content, str) else content)


@pytest.fixture(scope="session")
def cheaply():
    """Asserts that a block is quick and takes little memory."""

    @contextmanager
    def block(megabytes=64, seconds=5):
        start = time.process_time()
        tracemalloc.start()
        try:
            yield
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        assert peak < megabytes * 2**20
        assert time.process_time() - start < seconds

    return block
