ALTER TABLE store.family ADD is_staged boolean NOT NULL DEFAULT false CHECK (NOT (is_staged AND is_current));
