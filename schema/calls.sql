-- The views of function calls.


-- One row for each protein and transferred term.
CREATE OR REPLACE VIEW public.function_call AS
SELECT r.name AS run, p.name AS protein, c.kind, c.term, c.support, c.basis, c.donors, c.flags
FROM store.call c
JOIN store.protein p ON p.id = c.protein_id
JOIN store.run r ON r.id = p.run_id
WHERE c.domain_id IS NULL;
