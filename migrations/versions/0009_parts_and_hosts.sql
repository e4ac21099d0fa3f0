ALTER TABLE store.analysis ADD host_id integer REFERENCES store.species_node;
ALTER TABLE store.protein_pairs ADD parts integer[] CHECK (cardinality(parts) = 4 * cardinality(member_ids));
ALTER TABLE store.gene_family
    ADD stretches int4range[] CHECK (cardinality(stretches) = cardinality(protein_ids)),
    ADD guests integer NOT NULL DEFAULT 0 CHECK (guests >= 0);

CREATE TABLE store.part_pair (
    comparison_id  integer NOT NULL,
    family         integer NOT NULL,
    protein_id     bigint NOT NULL REFERENCES store.run_protein,
    other_id       bigint NOT NULL REFERENCES store.run_protein,
    confidence     real NOT NULL CHECK (confidence BETWEEN 0 AND 100),
    relation       smallint NOT NULL,
    is_fused       boolean NOT NULL,
    part_start     integer NOT NULL CHECK (part_start > 0),
    part_end       integer NOT NULL CHECK (part_end >= part_start),
    PRIMARY KEY (protein_id, comparison_id, other_id),
    FOREIGN KEY (comparison_id, family) REFERENCES store.gene_family ON DELETE CASCADE
);
CREATE INDEX ON store.part_pair (comparison_id, family);
CREATE INDEX ON store.part_pair (other_id);

DO $$
BEGIN
    IF has_table_privilege(to_regrole('rio_worker'), 'store.call', 'INSERT') THEN
        GRANT INSERT ON store.part_pair TO rio_worker;
    END IF;
END
$$;
