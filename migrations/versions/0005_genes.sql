ALTER TABLE store.family ADD isoforms integer NOT NULL DEFAULT 0 CHECK (isoforms >= 0);

ALTER TABLE store.member
    ALTER protein_key DROP EXPRESSION,
    ADD gene_key text,
    ADD is_isoform boolean NOT NULL DEFAULT false,
    DROP CONSTRAINT member_name_family_id_key,
    ADD UNIQUE (name, family_id, species_id);

ALTER TABLE store.annotation_term
    ADD relation text,
    DROP CONSTRAINT annotation_term_protein_key_origin_kind_term_evidence_negat_key,
    ADD CONSTRAINT annotation_term_key UNIQUE NULLS NOT DISTINCT
        (protein_key, origin, kind, term, evidence, negated, relation);

ALTER TABLE store.go_term ADD discouraged boolean NOT NULL DEFAULT false;

ALTER TABLE store.run ADD genes_checksum text, ADD gene_rule text;

ALTER TABLE store.protein ADD gene_id text, ADD primary_position integer;

ALTER TABLE store.domain
    ADD aligned_start integer, ADD aligned_end integer, ADD model_start integer, ADD model_end integer,
    ADD joined_residues text;
