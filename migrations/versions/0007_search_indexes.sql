CREATE INDEX ON store.member (upper(entry));
CREATE INDEX ON store.annotation USING hash (upper(gene));
