-- The library. A family of 64 members or more gets graded trees in later runs, as if it were loaded today.
ALTER TABLE store.family
    ADD fragments integer NOT NULL DEFAULT 0 CHECK (fragments BETWEEN 0 AND members),
    ADD tree_size integer CHECK (tree_size > 2),
    ADD leaves integer CHECK (leaves BETWEEN 0 AND members);
UPDATE store.family SET tree_size = CASE WHEN members >= 64 THEN 64 END, leaves = least(members, 63);
ALTER TABLE store.family ALTER leaves SET NOT NULL;

ALTER TABLE store.member ADD is_fragment boolean NOT NULL DEFAULT false;
CREATE INDEX ON store.member (family_id, (position / 128));

CREATE TABLE store.guide (
    family_id      integer PRIMARY KEY REFERENCES store.family ON DELETE CASCADE,
    neighborhoods  integer NOT NULL CHECK (neighborhoods > 1),
    tips           bytea NOT NULL,
    children       bytea NOT NULL,
    centres        bytea NOT NULL,
    breadths       bytea NOT NULL
);

ALTER TABLE store.matrix
    ADD neighborhood integer NOT NULL DEFAULT 0 CHECK (neighborhood >= 0),
    DROP CONSTRAINT matrix_pkey,
    ADD PRIMARY KEY (family_id, neighborhood, replicate),
    ALTER positions SET STORAGE EXTERNAL;
ALTER TABLE store.matrix ALTER neighborhood DROP DEFAULT;

CREATE TABLE store.budget AS SELECT 20000000000 AS bytes;


-- Runs on the user's own scan
ALTER TABLE store.run ADD hits_file text, ADD hits_checksum text;
ALTER TABLE store.domain ALTER score DROP NOT NULL, ALTER evalue DROP NOT NULL;


-- Forests. Those there are keep the first method, in which left_out has the excluded species' members too.
ALTER TABLE store.analysis ADD tree_support real CHECK (tree_support BETWEEN 0 AND 100);
UPDATE store.analysis SET tree_support = t.tree_support FROM store.forest t WHERE t.id = forest_id;
ALTER TABLE store.forest
    ADD excluded_species integer[] NOT NULL DEFAULT '{}',
    ADD method integer NOT NULL DEFAULT 1 CHECK (method > 0),
    ADD finished boolean NOT NULL DEFAULT false;
UPDATE store.forest SET finished = true WHERE tree_support IS NOT NULL;
ALTER TABLE store.forest DROP tree_support, ALTER excluded_species DROP DEFAULT, ALTER method DROP DEFAULT;


-- Results
CREATE FUNCTION store.nowhere_greater(these real[], those real[]) RETURNS boolean
LANGUAGE sql IMMUTABLE RETURN NOT EXISTS (SELECT FROM unnest(these, those) AS pair (this, that) WHERE this > that);

CREATE TABLE store.support_page (
    analysis_id       bigint NOT NULL REFERENCES store.analysis ON DELETE CASCADE,
    family_id         integer NOT NULL,
    page              integer NOT NULL GENERATED ALWAYS AS (first_position / 128) STORED,
    first_position    integer NOT NULL,
    places            smallint[] NOT NULL,
    distances         real[] NOT NULL CHECK (0 <= ALL (distances) AND cardinality(distances) = cardinality(places)),
    ortholog          real[] NOT NULL CHECK (0 <= ALL (ortholog) AND 100 >= ALL (ortholog)),
    super_ortholog    real[] NOT NULL CHECK (0 <= ALL (super_ortholog)
                                             AND store.nowhere_greater(super_ortholog, ortholog)),
    ultra_paralog     real[] NOT NULL CHECK (0 <= ALL (ultra_paralog) AND 100 >= ALL (ultra_paralog)),
    subtree_neighbor  real[] NOT NULL CHECK (0 <= ALL (subtree_neighbor) AND 100 >= ALL (subtree_neighbor)),
    overlap_ortholog  real[] NOT NULL CHECK (0 <= ALL (overlap_ortholog) AND 100 >= ALL (overlap_ortholog)),
    PRIMARY KEY (analysis_id, page),
    FOREIGN KEY (family_id, first_position) REFERENCES store.member (family_id, position)
) WITH (toast_tuple_target = 8160);
CREATE INDEX ON store.support_page (family_id, page);

INSERT INTO store.support_page (analysis_id, family_id, first_position, places, distances, ortholog,
                                super_ortholog, ultra_paralog, subtree_neighbor, overlap_ortholog)
SELECT analysis_id, family_id, first, filled.places, filled.distances, ortholog,
       super_ortholog, ultra_paralog, subtree_neighbor, overlap_ortholog
FROM (
    SELECT analysis_id, family_id, min(position) AS first, max(position) AS last,
           array_agg(position) AS positions, array_agg(distance) AS distances, array_agg(ortholog) AS ortholog,
           array_agg(super_ortholog) AS super_ortholog, array_agg(ultra_paralog) AS ultra_paralog,
           array_agg(subtree_neighbor) AS subtree_neighbor, array_agg(overlap_ortholog) AS overlap_ortholog
    FROM store.support JOIN store.member ON member.id = member_id
    GROUP BY analysis_id, family_id, position / 128
) packed
CROSS JOIN LATERAL (
    SELECT array_agg(coalesce(place, 0) ORDER BY position) AS places,
           array_agg(coalesce(packed.distances[place], 0) ORDER BY position) AS distances
    FROM generate_series(first, last) AS position, array_position(positions, position) AS place
) filled;

UPDATE store.ranking r SET (member_ids, distances) = (
    SELECT coalesce(array_agg(id ORDER BY rank), '{}'), coalesce(array_agg(distance ORDER BY rank), '{}')
    FROM (
        SELECT DISTINCT ON (species_id) near.*
        FROM unnest(r.member_ids, r.distances) WITH ORDINALITY AS near (id, distance, rank)
        JOIN store.member USING (id)
        WHERE NOT EXISTS (SELECT FROM store.support WHERE analysis_id = r.analysis_id AND member_id = near.id)
        ORDER BY species_id, rank
    ) nearest
);

-- A view takes the table's name, and whoever had a right to the old table has it to the new ones.
ALTER TABLE store.support RENAME TO unpacked;
CREATE VIEW store.support AS
SELECT NULL::bigint AS analysis_id, NULL::integer AS member_id, NULL::real AS ortholog,
       NULL::real AS super_ortholog, NULL::real AS ultra_paralog, NULL::real AS subtree_neighbor,
       NULL::real AS overlap_ortholog, NULL::real AS distance;
DO $$
DECLARE
    command text;
BEGIN
    FOR command IN
        SELECT format('GRANT %s ON store.%I TO %s %s', privilege_type, heir,
                      coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC'),
                      CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
        FROM pg_class, aclexplode(relacl), unnest('{support, support_page, guide, budget}'::text[]) AS heir
        WHERE oid = 'store.unpacked'::regclass AND grantee <> relowner
          AND (privilege_type = 'SELECT' OR heir IN ('support_page', 'guide'))
    LOOP
        EXECUTE command;
    END LOOP;
END
$$;
DROP TABLE store.unpacked;


-- The queue. A precomputation that is waiting was asked for with every member, which is neighborhood 0.
ALTER TABLE store.job RENAME protein_range TO span;
UPDATE store.job SET span = '[0, 1)' WHERE kind = 'precompute';
DROP INDEX store.job_queue_family_id_idx, store.job_family_id_idx;
CREATE UNIQUE INDEX ON store.job (queue, family_id, span) WHERE kind = 'precompute';

ANALYZE store.member, store.support_page;
