from importlib.resources import files

import psycopg
import pytest

CATALOG = """
    SELECT format('%s.%s %s %s %s %s%s%s', attrelid::regclass, attname, format_type(atttypid, atttypmod),
                  attnotnull, pg_get_expr(adbin, adrelid), attstorage, attidentity, attgenerated)
    FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relnamespace = 'store'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
    UNION ALL SELECT format('%s %s', conrelid::regclass, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = 'store'::regnamespace
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'store'
    UNION ALL SELECT format('%s %s', enumtypid::regtype, array_agg(enumlabel ORDER BY enumsortorder))
    FROM pg_enum GROUP BY enumtypid
"""


def test_the_migrations_add_up_to_the_documented_tables(empty, empty_url):
    with psycopg.connect(empty_url) as connection:
        connection.execute("DROP TABLE store.alembic_version")
        migrated = sorted(connection.execute(CATALOG))
        connection.execute("DROP SCHEMA store CASCADE; CREATE SCHEMA store")
        connection.execute(files("rio_db.schema").joinpath("tables.sql").read_text())
        assert sorted(connection.execute(CATALOG)) == migrated
    assert len(migrated) > 200


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE store.support_page SET ortholog[1] = 101",
        "UPDATE store.support_page SET super_ortholog[2] = 100",
        "UPDATE store.domain SET domain_end = 0",
        "UPDATE store.domain SET skip_reason = 'and yet analysed'",
        "UPDATE store.job SET status = 'running'",
        "UPDATE store.family SET name = 'same'",
        "DELETE FROM store.member",
    ],
)
def test_the_database_refuses_nonsense(demo_url, statement):
    with psycopg.connect(demo_url) as connection, pytest.raises(psycopg.IntegrityError):
        connection.execute(statement)
