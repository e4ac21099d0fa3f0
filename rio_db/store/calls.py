"""Function calls."""

from sqlalchemy import Connection

from rio_db.store.statements import execute


def call_families(connection: Connection, run_id: int | None, first: int, end: int) -> None:
    """Call each protein in a slice of the run's file a member of its domains' families."""
    proteins = "SELECT id FROM store.protein WHERE run_id = :run AND position >= :first AND position < :end"
    values = {"run": run_id, "first": first, "end": end}
    execute(connection, f"DELETE FROM store.call WHERE protein_id IN ({proteins})", **values)
    sql = f"""INSERT INTO store.call
              SELECT DISTINCT d.protein_id, CAST(NULL AS bigint), 'family', f.name, 100, 'family',
                     CAST('{{}}' AS text[]), CAST('{{}}' AS text[])
              FROM store.domain d JOIN store.family f ON f.id = d.family_id WHERE d.protein_id IN ({proteins})"""
    execute(connection, sql, **values)
