import threading

import anyio
import httpx
import pytest

from rio_db.web.downloads import Download, disposition
from rio_db.web.vocabulary import EXPORTS
from tests.web.serving import hosting

LINE = "x" * 99 + "\n"


def downloading(write):
    return hosting(Download(write, "run", EXPORTS["pairs"], anyio.CapacityLimiter(1)))


def test_the_start_arrives_before_the_end_is_written():
    arrived = threading.Event()

    def write(out):
        out.write(LINE * 2000)
        assert arrived.wait(60)
        out.write("é\n")

    with downloading(write) as client, client.stream("GET", "/") as response:
        lines = response.iter_lines()
        next(lines)
        arrived.set()
        assert list(lines) == [LINE.strip()] * 1999 + ["é"]


def test_the_writer_stops_when_the_client_goes():
    stopped = threading.Event()

    def write(out):
        try:
            while True:
                out.write(LINE)
        finally:
            stopped.set()

    with downloading(write) as client:
        with client.stream("GET", "/") as response:
            next(response.iter_bytes())
        assert stopped.wait(60)


def test_half_a_file_never_looks_whole():
    def write(out):
        out.write(LINE * 2000)
        raise OSError

    with downloading(write) as client, pytest.raises(httpx.RemoteProtocolError):
        client.get("/")


@pytest.mark.parametrize(
    ("stem", "plain", "encoded"),
    [
        ('../"a"\r\nSet-Cookie: b', "a_Set-Cookie_b.tsv", "a_Set-Cookie_b.tsv"),
        ("..", "rio-db.tsv", "rio-db.tsv"),
        ("-blé", "bl_.tsv", "bl%C3%A9.tsv"),
    ],
)
def test_file_names(stem, plain, encoded):
    assert disposition(stem, ".tsv") == f"attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}"
