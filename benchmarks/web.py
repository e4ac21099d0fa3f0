"""How long the server takes to answer a pasted sequence, and to show a run of 30,000 proteins.

The large run is made by SQL from copies of the demo's proteins, domains and calls, with random top supports.
"""

import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

import rio_db
from benchmarks.setting import WORKERS

_COMMAND = str(Path(sys.executable).with_name("rio-db"))
_PROTEINS = 30_000
_SETTLING = 15  # seconds between the server's start and its first visitor
_LARGE = "(SELECT id FROM store.run WHERE name = 'large')"
_FILL = f"""
    INSERT INTO store.owner (id, kind) VALUES (1000, 'run');
    INSERT INTO store.proteome (id) VALUES (1000);
    INSERT INTO store.run (id, proteome_id, name, species_id, mode, k, excluded_species, family_ids, file,
                           checksum, versions, urgent)
    SELECT 1000, 1000, 'large', species_id, mode, k, excluded_species, family_ids, file, checksum, versions,
           urgent
    FROM store.run WHERE name = 'demo-ARATH';

    INSERT INTO store.record (proteome_id, position, name, entry, description, sequence)
    SELECT 1000, n, p.name || '.' || n, p.id, description, sequence
    FROM generate_series(0, {_PROTEINS - 1}) n JOIN store.protein p ON position = mod(n, 35)
    JOIN store.run r ON r.id = run_id AND r.name = 'demo-ARATH' ORDER BY n;

    INSERT INTO store.run_protein (run_id, position, record_id)
    SELECT {_LARGE}, position, id FROM store.record WHERE proteome_id = 1000 ORDER BY position;

    INSERT INTO store.domain (run_id, protein_id, family_id, domain_start, domain_end, score, evalue)
    SELECT p.run_id, p.id, family_id, domain_start, domain_end, score, evalue
    FROM store.protein p JOIN store.domain d ON d.protein_id::text = p.entry WHERE p.run_id = {_LARGE};

    INSERT INTO store.forest OVERRIDING SYSTEM VALUE
    SELECT -d.id, int8send(d.id), family_id, species_id, k, '{{}}', '{{}}', 3, true
    FROM store.domain d JOIN store.run r ON r.id = run_id AND r.name = 'large';

    INSERT INTO store.analysis OVERRIDING SYSTEM VALUE
    SELECT id, id, 0, repeat('A', 150), round(100 * random()), round(100 * sqrt(random()))
    FROM store.forest WHERE id < 0;

    UPDATE store.domain SET analysis_id = -id WHERE run_id = {_LARGE};

    INSERT INTO store.job (kind, owner_id, family_id, forest_id, cost, status)
    SELECT 'analyse', {_LARGE}, family_id, id, 1, 'done' FROM store.forest WHERE id < 0;

    INSERT INTO store.call
    SELECT p.id, NULL, kind, term, support, basis, donors, flags
    FROM store.protein p JOIN store.call c ON c.protein_id::text = p.entry AND domain_id IS NULL
    WHERE p.run_id = {_LARGE};

    ANALYZE
"""
_PAGES = {
    "front page": "/",
    "run": "/run?run=large",
    "run, last page": f"/run?run=large&kind=all&offset={_PROTEINS - 25}",
    "run, searched": "/run?run=large&search=malate",
    "protein": "/protein?run=demo-ARATH&protein=MDHM1_ARATH",
    "its tree": "/api/tree?run=demo-ARATH&protein=MDHM1_ARATH",
    "family": "/family?family=ADH_N",
}


@contextmanager
def _serving(folder: str) -> Iterator[httpx.Client]:
    command = [_COMMAND, "serve", "--db", folder, "--port", "0", "--workers", str(WORKERS)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            [address] = re.findall(r"http://\S+", server.stderr.readline())
            time.sleep(_SETTLING)
            yield httpx.Client(base_url=address, follow_redirects=True, timeout=60, trust_env=False)
        finally:
            server.terminate()
            server.communicate()


def _paste(client: httpx.Client, record: str) -> float:
    """Until the finished page has arrived. The species is not the demo's, so that no analysis is reused."""
    time.sleep(2)
    started = time.monotonic()
    page = client.post("/", data={"fasta": f">{record}", "species": "TOBAC"}).raise_for_status()
    while 'id="progress"' in page.text:
        page = client.get(page.url)
    return time.monotonic() - started


def main() -> None:
    records = files("rio_db.data.demo").joinpath("ARATH.fasta").read_text().split(">")[1:11]
    with TemporaryDirectory(prefix="rio-db-") as folder, rio_db.connect(folder) as db:
        subprocess.run([_COMMAND, "demo", "--db", folder], check=True, capture_output=True)
        for statement in _FILL.split(";"):
            db.sql(statement, write=True)
        with _serving(folder) as client:
            first, *later = (_paste(client, record) for record in records)
            print(f"pasted sequence, the first\t{first:.2f} s")
            print(f"pasted sequence, later\t{statistics.median(later):.2f} s")
            for name, path in _PAGES.items():
                times = [client.get(path).raise_for_status().elapsed.total_seconds() for _ in range(5)]
                print(f"{name}\t{statistics.median(times):.2f} s, the first time {times[0]:.2f} s")


if __name__ == "__main__":
    main()
