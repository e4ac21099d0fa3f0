-- The public functions.


-- The proteins that are likely of a subfamily that the library lacks. A protein's copies of a family have the
-- novelty of the least novel. Fragments have none, and do not count.
CREATE OR REPLACE FUNCTION public.new_subfamilies(above double precision DEFAULT 50)
RETURNS TABLE (run text, protein text, family text, novelty real)
LANGUAGE sql STABLE AS $$
    SELECT r.name, p.name, f.name, d.novelty
    FROM store.run r
    CROSS JOIN LATERAL (
        SELECT protein_id, family_id, min(novelty) AS novelty FROM store.domain WHERE run_id = r.id
        GROUP BY protein_id, family_id HAVING min(novelty) > above
    ) d
    JOIN store.protein p ON p.id = d.protein_id
    JOIN store.family f ON f.id = d.family_id
$$;


-- The paper's list: the proteins and families whose every copy was analysed, and has a top_ortholog under `below`.
CREATE OR REPLACE FUNCTION public.no_orthologs(below double precision DEFAULT 5)
RETURNS TABLE (run text, protein text, family text, top_ortholog real, top_overlap_ortholog real)
LANGUAGE sql STABLE AS $$
    SELECT run, protein, family, max_top_ortholog, max_top_overlap_ortholog
    FROM public.protein_families
    WHERE max_top_ortholog < below
$$;


-- The species in a clade, which is given by its name or taxid. A species stands for itself.
CREATE OR REPLACE FUNCTION public.clade_species(clade text) RETURNS SETOF text
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN QUERY
    WITH RECURSIVE below AS (
        SELECT id, code FROM store.species_node
        WHERE lower(replace(clade, '_', ' ')) IN (lower(replace(code, '_', ' ')), lower(name), taxid::text)
           OR lower(regexp_replace(clade, '^[a-z]__', ''))  -- GTDB has several ranks in a name
              = ANY (string_to_array(lower(regexp_replace(name, '\m[a-z]__', '', 'g')), '; '))
        UNION
        SELECT n.id, n.code FROM below b JOIN store.species_node n ON n.parent_id = b.id
    )
    SELECT code FROM below WHERE code IS NOT NULL;
    IF NOT FOUND THEN
        RAISE no_data_found USING MESSAGE =
            format('The species tree has no clade %L. `rio-db species` lists the clades.', clade);
    END IF;
END
$$;


-- The paper's Table 5: the proteins and families where orthology and similarity disagree, in every copy.
-- (i) Some member has `ortholog` >= o. (ii) The nearest member with `ortholog` <= n is at most r times as
-- far as the nearest with more. Members of `ignore_clade`, usually the query's relatives, do not count.
CREATE OR REPLACE FUNCTION public.similarity_conflicts(
    run_name text,
    o double precision DEFAULT 90,
    n double precision DEFAULT 10,
    r double precision DEFAULT 0.5,
    ignore_clade text DEFAULT NULL
) RETURNS TABLE (run text, protein text, family text, ortholog_distance real, other_distance real)
LANGUAGE sql STABLE SET jit = off AS $$
    WITH ignored AS MATERIALIZED (
        SELECT ARRAY(SELECT id FROM store.species_node
                     WHERE code IN (SELECT public.clade_species(ignore_clade))) AS species
    )
    SELECT run_name, p.name, f.name, min(c.ortholog_distance), min(c.other_distance)
    FROM ignored
    CROSS JOIN store.run
    JOIN store.domain d ON d.run_id = run.id
    JOIN store.protein p ON p.id = d.protein_id
    JOIN store.family f ON f.id = d.family_id
    LEFT JOIN store.analysis a ON a.id = d.analysis_id AND a.top_ortholog >= o
    LEFT JOIN LATERAL (
        SELECT min(s.distance) FILTER (WHERE s.ortholog > n) AS ortholog_distance,
               least(min(s.distance) FILTER (WHERE s.ortholog <= n), (
                   SELECT near.distance
                   FROM store.ranking, unnest(member_ids, distances) WITH ORDINALITY AS near (id, distance, rank)
                   WHERE analysis_id = a.id AND 0 <= n
                     AND (SELECT species_id FROM store.member WHERE id = near.id) <> ALL (ignored.species)
                   ORDER BY near.rank LIMIT 1
               )) AS other_distance
        FROM store.support s
        WHERE s.analysis_id = a.id AND s.species_id <> ALL (ignored.species)
        HAVING max(s.ortholog) >= o
    ) c ON true
    WHERE run.name = run_name
    GROUP BY p.name, f.name
    HAVING bool_and(coalesce(c.other_distance <= r * c.ortholog_distance, false))
$$;
