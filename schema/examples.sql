-- Questions to start from. Each runs as it stands on the database that `rio-db demo` makes.

-- Which domains have no ortholog at 5%, in any proteome?
SELECT * FROM no_orthologs(below => 5) ORDER BY run, protein, family;

-- What are the confident orthologs of one protein?
SELECT family, member, description, overlap_ortholog, ortholog
FROM orthology
WHERE run = 'demo-CAEEL' AND protein = 'sp|Q27888|LDH_CAEEL' AND overlap_ortholog >= 90
ORDER BY overlap_ortholog DESC, distance;

-- What is each domain's best human ortholog?
SELECT DISTINCT ON (run, protein, family, domain_start) run, protein, family, member, overlap_ortholog
FROM orthology
WHERE member_species = 'HUMAN' AND overlap_ortholog >= 50
ORDER BY run, protein, family, domain_start, overlap_ortholog DESC, distance;

-- Across proteomes: which plant and worm proteins share an ortholog?
SELECT plant.protein AS plant, worm.protein AS worm, count(DISTINCT member) AS shared_orthologs
FROM orthology plant
JOIN orthology worm USING (family, member)
WHERE plant.run = 'demo-ARATH' AND worm.run = 'demo-CAEEL'
  AND plant.overlap_ortholog >= 70 AND worm.overlap_ortholog >= 70
GROUP BY 1, 2 ORDER BY 3 DESC;

-- Across proteomes: how large is each family in each, and how many of its proteins lack an ortholog?
SELECT family, run, count(*) AS proteins, count(*) FILTER (WHERE max_top_ortholog < 5) AS without_orthologs
FROM protein_families
GROUP BY family, run ORDER BY family, run;

-- Across proteomes: which families does the plant have, and the worm not?
SELECT family FROM domain_summary WHERE run = 'demo-ARATH'
EXCEPT
SELECT family FROM domain_summary WHERE run = 'demo-CAEEL';

-- Which domains have a likely ortholog among the bacteria?
SELECT DISTINCT run, protein, family
FROM orthology
WHERE overlap_ortholog >= 70 AND member_species IN (SELECT clade_species('Bacteria'));

-- Which results should be read with care?
SELECT run, protein, family, tree_support, warnings FROM domain_summary WHERE warnings <> '{}';
