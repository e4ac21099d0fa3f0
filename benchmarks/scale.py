"""Growth from 20,000 proteins to 200,000, and queries over what that leaves in the database.

The proteins are mutated dehydrogenase domains, each with an analysis of its own. Two replicates keep the
trees cheap, so that what shows is the queue and the database.
"""

import gzip
import io
import random
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import rio_db
from benchmarks.setting import WORKERS, scratch_database
from benchmarks.timing import Figure, Usage, at_most, command, seconds, under

_USUAL = 20_000
_MEMBERS = 200
_LOOKUPS = {
    "a lookup by protein": "SELECT * FROM orthology WHERE protein = 'p1234'",
    "a lookup by member, first 1,000 rows": "SELECT * FROM orthology WHERE member = %(member)s LIMIT 1000",
}


def measure() -> Iterator[Figure]:
    with scratch_database() as db, TemporaryDirectory() as folder:
        domains = _load_one_family(db)
        usual, large = (_annotate(db, domains, count, Path(folder)) for count in (_USUAL, 10 * _USUAL))
        yield at_most("200,000 proteins", large.seconds, "20,000 proteins", usual.seconds, 10)
        yield under(f"their memory ({usual.gigabytes:.2g} GB for 20,000)", large.gigabytes, 1, "GB")
        [(rows,)] = db.sql("SELECT count(*) FROM store.support").rows
        run = db.run(str(10 * _USUAL))
        yield under(
            f"`show`, among {rows / 1e6:.0f} million rows",
            1000 * seconds(lambda: run.protein("p1234"), 3),
            100,
            "ms",
        )
        member = {"member": run.protein("p1234").domains[0].members[0].member}
        for what, sql in _LOOKUPS.items():
            yield under(what, 1000 * seconds(lambda sql=sql: db.sql(sql, member), 3), 100, "ms")
        taken = seconds(lambda: db.sql("SELECT * FROM no_orthologs()"), 3)
        yield under("`no_orthologs()` over 220,000 domains", taken, 1, "s")


def _load_one_family(db: rio_db.Database) -> list[str]:
    """Load Ldh_1_N alone, and return its members' residues."""
    with files("rio_db.data.demo").joinpath("families.sto.gz").open("rb") as packed:
        first = gzip.decompress(packed.read()).partition(b"//\n")[0] + b"//\n"
    db.load_families(io.BytesIO(first), bootstraps=2, max_members=_MEMBERS)
    db.annotate(io.BytesIO(b">warm-up\nMKV"), name="warm-up", species="CAEBR")
    return [row[0] for row in db.sql("SELECT residues FROM store.member ORDER BY id").rows]


def _annotate(db: rio_db.Database, domains: list[str], count: int, folder: Path) -> Usage:
    draw = random.Random(count)
    with (folder / "proteins.fasta").open("w") as out:
        for number in range(count):
            residues = list(draw.choice(domains))
            for place in draw.sample(range(len(residues)), 8):
                residues[place] = draw.choice("ARNDQEGILKSTV")
            out.write(f">p{number}\n{''.join(residues)}\n")
    return command(db, "annotate", out.name, "--name", count, "--species", "CAEBR", "--workers", WORKERS)
