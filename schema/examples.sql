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

-- In a comparison: which plant and worm proteins are one-to-one orthologs?
SELECT protein, other_protein, confidence
FROM compared_orthologs
WHERE comparison = 'demo' AND run = 'demo-ARATH' AND other_run = 'demo-CAEEL'
  AND relation = '1:1' AND confidence >= 50;

-- In a comparison: which groups have a single copy in every proteome?
SELECT orthogroup FROM orthogroup_counts WHERE comparison = 'demo'
GROUP BY orthogroup HAVING bool_and(copies = 1) ORDER BY orthogroup;

-- In a comparison: which groups has the plant expanded, to at least three times as many as any other proteome has?
SELECT orthogroup, plant.copies, max(other.copies) AS most_elsewhere
FROM orthogroup_counts plant JOIN orthogroup_counts other USING (comparison, orthogroup)
WHERE comparison = 'demo' AND plant.run = 'demo-ARATH' AND other.run <> plant.run
GROUP BY orthogroup, plant.copies HAVING plant.copies >= 3 * greatest(max(other.copies), 1) ORDER BY orthogroup;

-- In a comparison: which genes does the worm lack, of the groups that every other proteome has?
SELECT orthogroup, run, protein, description
FROM orthogroups
WHERE comparison = 'demo' AND orthogroup IN (
    SELECT orthogroup FROM orthogroup_counts WHERE comparison = 'demo'
    GROUP BY orthogroup HAVING bool_and((copies = 0) = (run = 'demo-CAEEL')))
ORDER BY orthogroup, run, protein;

-- In a comparison: which groups has each lineage surely gained, copied or lost?
SELECT clade, event, orthogroup, description FROM gene_events
WHERE comparison = 'demo' AND orthogroup IS NOT NULL AND confidence >= 90
ORDER BY clade, event, orthogroup;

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
