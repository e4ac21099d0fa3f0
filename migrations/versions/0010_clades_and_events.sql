ALTER TABLE store.comparison ADD sides_from text CHECK (sides_from IN ('outgroup', 'given tree', 'stored tree'));
ALTER TABLE store.compared_run ADD side integer;
ALTER TABLE store.compared_protein
    ADD clade_groups smallint[],
    ADD memberships smallint[] CHECK (cardinality(memberships) = cardinality(clade_groups));
ALTER TABLE store.orthogroup ADD is_patchy boolean;

CREATE TABLE store.clade (
    comparison_id  integer NOT NULL REFERENCES store.comparison ON DELETE CASCADE,
    number         integer NOT NULL,
    path           integer[] NOT NULL,
    name           text NOT NULL,
    run_id         integer REFERENCES store.run,
    taxon          text,
    length         real,
    support        real CHECK (support BETWEEN 0 AND 100),
    concordance    real CHECK (concordance BETWEEN 0 AND 100),
    dissent        real CHECK (dissent BETWEEN 0 AND 100),
    rooted_by      text CHECK ((rooted_by IS NULL) = (number > 0)),
    genes          integer,
    origins        integer,
    duplications   integer,
    losses         integer,
    completeness   real CHECK (completeness BETWEEN 0 AND 100),
    origin_trust   real NOT NULL DEFAULT 1 CHECK (origin_trust BETWEEN 0 AND 1),
    loss_trust     real NOT NULL DEFAULT 1 CHECK (loss_trust BETWEEN 0 AND 1),
    PRIMARY KEY (comparison_id, number),
    UNIQUE (comparison_id, name)
);

CREATE TABLE store.gene_event (
    comparison_id  integer NOT NULL,
    clade          integer NOT NULL,
    protein_id     bigint NOT NULL,
    event          text NOT NULL CHECK (event IN ('origin', 'duplication', 'loss')),
    confidence     real NOT NULL CHECK (confidence BETWEEN 0 AND 100),
    is_transfer    boolean NOT NULL,
    FOREIGN KEY (comparison_id, clade) REFERENCES store.clade ON DELETE CASCADE
);
CREATE INDEX ON store.gene_event (comparison_id, clade, event);
CREATE INDEX ON store.gene_event (protein_id);

DO $$
BEGIN
    IF has_table_privilege(to_regrole('rio_worker'), 'store.call', 'INSERT') THEN
        GRANT INSERT, UPDATE, DELETE ON store.clade TO rio_worker;
        GRANT INSERT, DELETE ON store.gene_event TO rio_worker;
    END IF;
END
$$;
