"""What many tests share."""

import io
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
DEMO = ROOT / "rio_db" / "data" / "demo"
COMMAND = str(Path(sys.executable).with_name("rio-db"))


def rio(db, *arguments, status=0, **options):
    """Run the real command on a database, and check its exit status."""
    environment = os.environ | {"RIO_DB": str(db)}
    result = subprocess.run(
        [COMMAND, *map(str, arguments)],
        env=environment,
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )
    assert result.returncode == status, result.stderr
    assert "Traceback" not in result.stderr
    return result


def file(text, name="input"):
    stream = io.BytesIO(text.encode())
    stream.name = name
    return stream


def results(db, run):
    """Every result of a run, without the run's name, in a fixed order."""
    views = "orthology", "domain_summary", "query_paralogy", "function_call"
    tables = {view: db.sql(f"SELECT * FROM {view} WHERE run = %s", [run]).rows for view in views}
    return {view: sorted((row[1:] for row in rows), key=repr) for view, rows in tables.items()}
