CREATE TABLE store.comparison (
    id            integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name          text NOT NULL UNIQUE CHECK (name <> ''),
    species_tree  integer[] NOT NULL,
    is_rooted     boolean NOT NULL,
    versions      jsonb NOT NULL,
    created_at    timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE store.compared_run (
    comparison_id  integer NOT NULL REFERENCES store.comparison ON DELETE CASCADE,
    run_id         integer NOT NULL REFERENCES store.run,
    position       integer NOT NULL CHECK (position >= 0),
    leaf           integer NOT NULL,
    PRIMARY KEY (comparison_id, run_id),
    UNIQUE (comparison_id, position)
);
CREATE INDEX ON store.compared_run (run_id);
CREATE TABLE store.search (
    query_run_id    integer NOT NULL REFERENCES store.run ON DELETE CASCADE,
    target_run_id   integer NOT NULL REFERENCES store.run ON DELETE CASCADE,
    first_position  integer NOT NULL CHECK (first_position >= 0),
    matches         bytea NOT NULL,
    PRIMARY KEY (query_run_id, target_run_id, first_position)
);
CREATE INDEX ON store.search (target_run_id);
CREATE TABLE store.gene_family (
    comparison_id  integer NOT NULL REFERENCES store.comparison ON DELETE CASCADE,
    number         integer NOT NULL CHECK (number >= 0),
    protein_ids    bigint[] NOT NULL CHECK (cardinality(protein_ids) > 1),
    best_bits      bytea NOT NULL,
    PRIMARY KEY (comparison_id, number)
);
CREATE TABLE store.compared_protein (
    comparison_id  integer NOT NULL,
    protein_id     bigint NOT NULL REFERENCES store.protein,
    family         integer NOT NULL,
    leader_id      bigint,
    other_ids      bigint[] NOT NULL,
    confidences    real[] NOT NULL CHECK (0 <= ALL (confidences) AND 100 >= ALL (confidences)),
    relations      smallint[] NOT NULL,
    PRIMARY KEY (protein_id, comparison_id),
    FOREIGN KEY (comparison_id, family) REFERENCES store.gene_family ON DELETE CASCADE,
    CHECK (cardinality(other_ids) = ALL (ARRAY[cardinality(confidences), cardinality(relations)]))
);
CREATE INDEX ON store.compared_protein (comparison_id, family);
CREATE INDEX ON store.compared_protein (comparison_id, leader_id);

CREATE TABLE store.orthogroup (
    comparison_id  integer NOT NULL REFERENCES store.comparison ON DELETE CASCADE,
    name           text NOT NULL,
    leader_id      bigint NOT NULL,
    copies         integer[] NOT NULL,
    PRIMARY KEY (comparison_id, name),
    UNIQUE (comparison_id, leader_id)
);

ALTER TABLE store.family ADD fewest integer NOT NULL DEFAULT 6 CHECK (fewest > 1);

ALTER TYPE store.job_kind ADD VALUE 'search' BEFORE 'scan';
ALTER TYPE store.job_kind ADD VALUE 'group' BEFORE 'scan';
ALTER TYPE store.job_kind ADD VALUE 'relate' BEFORE 'summarise';
ALTER TYPE store.job_kind ADD VALUE 'number' BEFORE 'call';

ALTER TABLE store.job
    DROP queue,
    DROP CONSTRAINT job_check2,
    ADD comparison_id integer REFERENCES store.comparison ON DELETE CASCADE,
    ADD run_ids integer[];
ALTER TABLE store.job
    ADD queue integer NOT NULL GENERATED ALWAYS AS (coalesce(run_id, -comparison_id, 0)) STORED,
    ADD CHECK (num_nonnulls(run_id, comparison_id) = 1 OR kind = 'precompute');
CREATE INDEX job_claim_order ON store.job (queue, kind, cost DESC, family_id, id) WHERE status <> 'done';
CREATE UNIQUE INDEX ON store.job (queue, family_id, span) WHERE kind = 'precompute';
CREATE INDEX ON store.job (comparison_id) WHERE comparison_id IS NOT NULL;

DO $$
BEGIN
    IF has_table_privilege(to_regrole('rio_worker'), 'store.call', 'INSERT') THEN
        GRANT INSERT ON store.search, store.gene_family, store.compared_protein TO rio_worker;
        GRANT INSERT, DELETE ON store.orthogroup TO rio_worker;
    END IF;
END
$$;
