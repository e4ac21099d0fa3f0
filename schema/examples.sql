-- Questions to start from. Each runs as it stands on the database that `rio-db demo` makes.

-- How many of each proteome's proteins have an ortholog, a gene name and an EC number?
SELECT run, count(*) AS proteins, count(best_ortholog) AS with_ortholog, count(gene) AS named, count(ec) AS enzymes
FROM protein_summary GROUP BY run ORDER BY run;

-- What are the confident orthologs of one protein?
SELECT member_species_name, gene, member_protein, confidence, relation
FROM protein_orthologs
WHERE run = 'demo-CAEEL' AND protein = 'sp|Q27888|LDH_CAEEL' AND confidence >= 90
ORDER BY rank;

-- Which proteins have a human ortholog, and is it one to one?
SELECT run, protein, gene, confidence, relation
FROM protein_orthologs
WHERE member_species = 'HUMAN' AND confidence >= 50
ORDER BY run, protein, rank;

-- Which proteins are of a subfamily that the library lacks?
SELECT * FROM new_subfamilies() ORDER BY novelty DESC;

-- The paper's question: which domains have no ortholog at 5%, in any proteome?
SELECT * FROM no_orthologs(below => 5) ORDER BY run, protein, family;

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
WHERE confidence >= 70 AND member_species IN (SELECT clade_species('Bacteria'));

-- Which domains have no confident ortholog?
SELECT run, protein, family, top_confidence, warnings FROM domain_summary WHERE top_confidence < 90;
