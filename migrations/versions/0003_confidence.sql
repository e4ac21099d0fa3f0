ALTER TABLE store.analysis ADD top_confidence real CHECK (top_confidence BETWEEN 0 AND 100);
ALTER TABLE store.domain ADD novelty real CHECK (novelty BETWEEN 0 AND 100);
ALTER TABLE store.support_page ADD confidences real[] CHECK (0 <= ALL (confidences) AND 100 >= ALL (confidences));
ALTER TYPE store.job_kind ADD VALUE 'summarise' BEFORE 'call';

CREATE TABLE store.divergence (
    analysis_id      bigint PRIMARY KEY REFERENCES store.analysis ON DELETE CASCADE,
    terms            real[] NOT NULL,
    forks            integer[] NOT NULL,
    distances        real[] NOT NULL CHECK (cardinality(distances) = cardinality(forks)),
    inner_forks      integer[] NOT NULL,
    inner_distances  real[] NOT NULL CHECK (cardinality(inner_distances) = cardinality(inner_forks))
);

CREATE TABLE store.protein_pairs (
    protein_id   bigint PRIMARY KEY REFERENCES store.protein ON DELETE CASCADE,
    member_ids   integer[] NOT NULL,
    confidences  real[] NOT NULL CHECK (0 <= ALL (confidences) AND 100 >= ALL (confidences)),
    distances    real[] NOT NULL,
    relations    smallint[] NOT NULL,
    CHECK (cardinality(member_ids) = ALL (ARRAY[cardinality(confidences), cardinality(distances), cardinality(relations)]))
);
ALTER TABLE store.protein_pairs
    ALTER member_ids SET STORAGE EXTERNAL, ALTER confidences SET STORAGE EXTERNAL, ALTER distances SET STORAGE EXTERNAL;

DO $$
BEGIN
    IF has_table_privilege(to_regrole('rio_worker'), 'store.call', 'INSERT') THEN
        GRANT INSERT ON store.divergence TO rio_worker;
        GRANT INSERT, DELETE ON store.protein_pairs TO rio_worker;
    END IF;
END
$$;
