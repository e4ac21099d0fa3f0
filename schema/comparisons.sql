-- The views of comparisons between proteomes. docs/comparing.md says how they are made.

-- One row for each comparison. It is done once its runs are too.
CREATE OR REPLACE VIEW public.comparisons AS
SELECT c.name AS comparison, own.runs,
       CASE WHEN j.running > 0 THEN 'running'
            WHEN j.stuck OR (j.failed > 0 AND j.unfinished = 0) THEN 'failed'
            WHEN j.unfinished > 0 THEN 'pending'
            ELSE 'done'
       END AS status,
       c.is_rooted AS uses_species_tree,  -- false if the place of one of its species is unknown
       c.versions, c.created_at
FROM store.comparison c
CROSS JOIN LATERAL (
    SELECT array_agg(r.name ORDER BY position) AS runs, array_agg(r.id) AS ids
    FROM store.compared_run JOIN store.run r ON r.id = run_id WHERE comparison_id = c.id
) own
CROSS JOIN LATERAL (
    SELECT count(*) FILTER (WHERE status <> 'failed') AS unfinished,
           count(*) FILTER (WHERE worker_id = ANY (ARRAY(SELECT id FROM store.live_worker))) AS running,
           count(*) FILTER (WHERE status = 'failed') AS failed,
           bool_or(status = 'failed' AND kind <= 'plan') AS stuck
    FROM store.job WHERE queue = ANY (own.ids || -c.id) AND status <> 'done'
) j;

-- One row for each ordered pair of proteins of two runs that are orthologs with a confidence of 5 or more.
CREATE OR REPLACE VIEW public.compared_orthologs AS
SELECT c.name AS comparison, r.name AS run, p.name AS protein, s.name AS other_run, q.name AS other_protein,
       pair.confidence,
       (ARRAY['1:1', '1:n', 'n:1', 'n:m'])[pair.relation] AS relation,  -- the run's proteins to the other's
       p.description, q.description AS other_description
FROM store.compared_protein own
JOIN store.comparison c ON c.id = own.comparison_id
JOIN store.protein p ON p.id = own.protein_id
JOIN store.run r ON r.id = p.run_id
CROSS JOIN LATERAL unnest(own.other_ids, own.confidences, own.relations) AS pair (other_id, confidence, relation)
JOIN store.protein q ON q.id = pair.other_id
JOIN store.run s ON s.id = q.run_id;

-- One row for each protein in a group. Two proteins of a group need not be orthologs of each other.
CREATE OR REPLACE VIEW public.orthogroups AS
SELECT c.name AS comparison, g.name AS orthogroup, r.name AS run, p.name AS protein, p.description
FROM store.orthogroup g
JOIN store.comparison c ON c.id = g.comparison_id
JOIN store.compared_protein own USING (comparison_id, leader_id)
JOIN store.protein p ON p.id = own.protein_id
JOIN store.run r ON r.id = p.run_id;

-- One row for each group and each run of its comparison, even if the run has no protein in it.
CREATE OR REPLACE VIEW public.orthogroup_counts AS
SELECT c.name AS comparison, g.name AS orthogroup, r.name AS run, g.copies[own.position + 1]
FROM store.orthogroup g
JOIN store.comparison c ON c.id = g.comparison_id
JOIN store.compared_run own USING (comparison_id)
JOIN store.run r ON r.id = own.run_id;
