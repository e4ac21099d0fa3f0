"""A migration may change any column, and what users have built stays."""

import pytest

from rio_db import DatabaseError
from rio_db.store.admin.views import detached
from rio_db.store.connection import Store
from rio_db.store.statements import driver

BUILT = """
    CREATE VIEW "my 100% list" AS SELECT protein, member FROM orthology WHERE description LIKE '%ase';
    CREATE MATERIALIZED VIEW kept AS SELECT count(*) FROM domain_summary;
    CREATE VIEW direct WITH (security_barrier) AS
        SELECT name COLLATE "C", name::varchar(9) AS short, seed::int FROM store.family;
    GRANT SELECT ON direct, "my 100% list" TO pg_monitor;
    GRANT SELECT (family) ON families TO pg_monitor;
    COMMENT ON VIEW direct IS 'mine'"""
CATALOG = """
    SELECT oid, relacl::text, reloptions, obj_description(oid),
           ARRAY(SELECT attacl::text FROM pg_attribute WHERE attrelid = c.oid ORDER BY attnum)
    FROM pg_class c WHERE relkind IN ('v', 'm') AND relnamespace = 'public'::regnamespace ORDER BY oid"""


def migrate(url, change):
    with Store(url).begin() as connection, detached(connection):
        driver(connection).execute(change)


def state(db):
    return [sorted(db.sql(query).rows) for query in (CATALOG, 'TABLE "my 100% list"', "TABLE direct")]


def test_a_column_changes_under_ours_and_users_views(demo, demo_url):
    demo.sql(BUILT, write=True)
    before = state(demo)
    migrate(demo_url, "ALTER TABLE store.family ALTER name TYPE text, ALTER seed TYPE bigint USING seed + 0")
    assert state(demo) == before
    assert all(before)


@pytest.mark.parametrize("kind", ["VIEW", "MATERIALIZED VIEW"])
def test_a_view_that_cannot_outlive_the_change_stops_it(demo, demo_url, kind):
    demo.sql(f"{BUILT}; CREATE {kind} frail AS SELECT hits_checksum FROM store.run", write=True)
    before = state(demo)
    with pytest.raises(DatabaseError, match=r"view frail .* Nothing was changed"):
        migrate(demo_url, "ALTER TABLE store.run DROP hits_checksum")
    assert state(demo) == before
    assert len(demo.sql("TABLE frail").rows) == 2
