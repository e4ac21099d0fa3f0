-- The tables. They live in the schema `store`, and may change between releases: write queries against
-- views.sql and functions.sql. The migrations make these tables, and a test keeps the two equal.


-- Species ------------------------------------------------------------------------------------------------

-- The species tree. Once families are loaded it only gains leaves, so earlier results stay true.
CREATE TABLE store.species_node (
    id         integer PRIMARY KEY,
    parent_id  integer REFERENCES store.species_node DEFERRABLE INITIALLY DEFERRED,
    code       text UNIQUE,  -- a species has one, a clade has none
    name       text,
    taxid      integer,
    placement  text          -- where a species that was added later was put
);
CREATE INDEX ON store.species_node (parent_id);

-- NCBI's taxonomy and UniProt's species codes, if they were loaded.
CREATE TABLE store.taxon (
    taxid   integer PRIMARY KEY,
    parent  integer NOT NULL,
    rank    text NOT NULL
);
CREATE TABLE store.taxon_name (
    taxid       integer NOT NULL,
    name        text NOT NULL,
    scientific  boolean NOT NULL
);
CREATE INDEX ON store.taxon_name (taxid);
CREATE INDEX ON store.taxon_name (lower(name));
CREATE TABLE store.taxon_merge (
    old  integer PRIMARY KEY,
    new  integer NOT NULL
);
CREATE TABLE store.taxon_code (
    code   text PRIMARY KEY,
    taxid  integer NOT NULL,
    name   text NOT NULL
);


-- The library --------------------------------------------------------------------------------------------

-- One version of a family. A new version takes over `is_current`; the old one stays for the runs that used it.
CREATE TABLE store.family (
    id            integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    checksum      bytea NOT NULL UNIQUE,  -- of the members, the models and the settings
    name          text NOT NULL,
    accession     text,
    description   text,
    is_current    boolean NOT NULL DEFAULT true,
    skip_reason   text,                   -- why its domains cannot be analysed
    clan          text,
    nested        text[] NOT NULL DEFAULT '{}',  -- families that may lie inside this one
    source_rows   integer NOT NULL CHECK (source_rows >= 0),
    members       integer NOT NULL CHECK (members BETWEEN 0 AND source_rows),
    columns       integer NOT NULL CHECK (columns >= 0),
    model         text NOT NULL,          -- of substitution
    bootstraps    integer NOT NULL CHECK (bootstraps > 0),
    seed          bigint NOT NULL CHECK (seed >= 0),
    file          text NOT NULL,
    loaded_at     timestamptz NOT NULL DEFAULT now(),
    CHECK ((skip_reason IS NULL) = (members > 0))
);
CREATE UNIQUE INDEX ON store.family (name) WHERE is_current;
CREATE INDEX ON store.family (name);
CREATE INDEX ON store.family (split_part(accession, '.', 1));

-- The paper's "hmm", in HMMER's binary format.
CREATE TABLE store.profile (
    family_id  integer PRIMARY KEY REFERENCES store.family ON DELETE CASCADE,
    length     integer NOT NULL CHECK (length > 0),
    finder     bytea NOT NULL,
    aligner    bytea  -- only if the finder's match states are not the family's columns
);

-- The paper's "aln".
CREATE TABLE store.member (
    id          integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    family_id   integer NOT NULL REFERENCES store.family ON DELETE CASCADE,
    position    integer NOT NULL CHECK (position >= 0),  -- its row in the matrices
    name        text NOT NULL,
    entry       text NOT NULL,  -- the name without its range
    accession   text,
    protein_key text NOT NULL GENERATED ALWAYS AS (coalesce(accession, entry)) STORED,
    species_id  integer NOT NULL REFERENCES store.species_node,
    aligned     text NOT NULL,  -- the match columns
    residues    text NOT NULL,  -- with insertions, without gaps
    UNIQUE (family_id, position),
    UNIQUE (name, family_id)
);
CREATE INDEX ON store.member (family_id, species_id);
CREATE INDEX ON store.member (accession);
CREATE INDEX ON store.member (protein_key);

-- The paper's "bsp" and "pwd". Replicate 0 is the plain alignment, the paper's "nbd".
CREATE TABLE store.matrix (
    family_id  integer NOT NULL REFERENCES store.family ON DELETE CASCADE,
    replicate  integer NOT NULL CHECK (replicate >= 0),
    positions  bytea NOT NULL,   -- the columns drawn: little-endian uint16
    distances  bytea NOT NULL,   -- the lower triangle by rows: little-endian uint16, 7200 to a substitution
    checksum   bigint NOT NULL,  -- CRC-32 of both
    PRIMARY KEY (family_id, replicate)
);
ALTER TABLE store.matrix ALTER distances SET STORAGE EXTERNAL;  -- they do not compress


-- What members are known to do ---------------------------------------------------------------------------

CREATE TABLE store.annotation (
    protein_key  text PRIMARY KEY,
    description  text,
    gene         text,
    reviewed     boolean,
    accession    text NOT NULL  -- the primary one of the entry that the key was matched to
);

CREATE TABLE store.annotation_term (
    protein_key  text NOT NULL REFERENCES store.annotation ON DELETE CASCADE,
    origin       text NOT NULL CHECK (origin IN ('uniprot', 'gaf')),
    kind         text NOT NULL CHECK (kind IN ('ec', 'go')),
    term         text NOT NULL,
    evidence     text,
    negated      boolean NOT NULL,
    UNIQUE NULLS NOT DISTINCT (protein_key, origin, kind, term, evidence, negated)
);

CREATE TABLE store.go_term (
    id            text PRIMARY KEY,
    name          text NOT NULL,
    aspect        text NOT NULL,
    obsolete      boolean NOT NULL,
    parents       text[] NOT NULL,  -- by is_a and part_of
    alternatives  text[] NOT NULL
);

-- Counts the loads of annotations, so that a worker knows when what it has cached is stale.
CREATE TABLE store.annotation_version AS SELECT 0 AS version;


-- Runs ---------------------------------------------------------------------------------------------------

CREATE TABLE store.run (
    id                 integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name               text NOT NULL UNIQUE CHECK (name <> ''),
    species_id         integer NOT NULL REFERENCES store.species_node,
    mode               text NOT NULL CHECK (mode IN ('single', 'joint')),
    k                  integer NOT NULL CHECK (k > 0),
    excluded_species   integer[] NOT NULL,
    family_ids         integer[] NOT NULL,  -- the families that were current when it began
    file               text NOT NULL,
    checksum           text NOT NULL,       -- SHA-256 of the proteins' names and sequences
    versions           jsonb NOT NULL,
    urgent             boolean NOT NULL,
    evidence           text[] NOT NULL DEFAULT '{}',  -- the GO evidence codes to transfer; empty for all
    excluded_evidence  text[] NOT NULL DEFAULT '{}',
    created_at         timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE store.protein (
    id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id       integer NOT NULL REFERENCES store.run ON DELETE CASCADE,
    position     integer NOT NULL CHECK (position >= 0),  -- in the user's file
    name         text NOT NULL,
    entry        text NOT NULL,
    accession    text,
    description  text NOT NULL,
    sequence     text NOT NULL CHECK (sequence <> ''),
    UNIQUE (run_id, position),
    UNIQUE (name, run_id)
);
CREATE INDEX ON store.protein (upper(entry));
CREATE INDEX ON store.protein (accession);

-- Records of a proteome (with its run) or of a load (without) that could not be used.
CREATE TABLE store.set_aside (
    run_id  integer REFERENCES store.run ON DELETE CASCADE,
    file    text NOT NULL,
    line    integer,
    name    text NOT NULL,
    reason  text NOT NULL
);
CREATE INDEX ON store.set_aside (run_id);


-- Results ------------------------------------------------------------------------------------------------

-- One set of resampled trees: a family's members with one query or, in joint mode, with many.
-- It is keyed by all that decides its result, so isoforms and reruns share it.
CREATE TABLE store.forest (
    id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    key           bytea NOT NULL UNIQUE,
    family_id     integer NOT NULL REFERENCES store.family,
    species_id    integer NOT NULL REFERENCES store.species_node,
    k             integer NOT NULL CHECK (k > 0),
    left_out      integer[] NOT NULL,  -- positions of the queries' twins and of excluded species' members
    tree_support  real CHECK (tree_support BETWEEN 0 AND 100)  -- set when the trees have been read
);
CREATE INDEX ON store.forest (family_id);

-- One query of a forest. Its results are set together with the forest's tree_support.
CREATE TABLE store.analysis (
    id                    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    forest_id             bigint NOT NULL REFERENCES store.forest ON DELETE CASCADE,
    position              integer NOT NULL CHECK (position >= 0),
    residues              text NOT NULL,
    top_ortholog          real CHECK (top_ortholog BETWEEN 0 AND 100),
    top_overlap_ortholog  real CHECK (top_overlap_ortholog BETWEEN 0 AND 100),
    warnings              text[] NOT NULL DEFAULT '{}',
    UNIQUE (forest_id, position)
);

-- A stretch of a protein that matches a family. It has an analysis, or a reason why not, once it is planned.
CREATE TABLE store.domain (
    id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id        integer NOT NULL REFERENCES store.run ON DELETE CASCADE,
    protein_id    bigint NOT NULL REFERENCES store.protein ON DELETE CASCADE,
    family_id     integer NOT NULL REFERENCES store.family,
    domain_start  integer NOT NULL CHECK (domain_start > 0),  -- the envelope, from 1, with both ends
    domain_end    integer NOT NULL CHECK (domain_end >= domain_start),
    score         real NOT NULL,
    evalue        double precision NOT NULL,
    analysis_id   bigint REFERENCES store.analysis,
    skip_reason   text,
    UNIQUE (protein_id, family_id, domain_start, domain_end),
    CHECK (analysis_id IS NULL OR skip_reason IS NULL)
);
CREATE INDEX ON store.domain (run_id);
CREATE INDEX ON store.domain (family_id);
CREATE INDEX ON store.domain (analysis_id);

-- The orthology rows: percentages of a forest's trees, for each member with any support.
CREATE TABLE store.support (
    analysis_id       bigint NOT NULL REFERENCES store.analysis ON DELETE CASCADE,
    member_id         integer NOT NULL REFERENCES store.member,
    ortholog          real NOT NULL CHECK (ortholog BETWEEN 0 AND 100),
    super_ortholog    real NOT NULL CHECK (super_ortholog BETWEEN 0 AND ortholog),
    ultra_paralog     real NOT NULL CHECK (ultra_paralog BETWEEN 0 AND 100),
    subtree_neighbor  real NOT NULL CHECK (subtree_neighbor BETWEEN 0 AND 100),
    overlap_ortholog  real NOT NULL CHECK (overlap_ortholog BETWEEN 0 AND 100),
    distance          real NOT NULL CHECK (distance >= 0),
    PRIMARY KEY (analysis_id, member_id)
);
CREATE INDEX ON store.support (member_id);

-- The same between two queries of a joint forest. They are of one species, so they are never orthologs.
CREATE TABLE store.query_support (
    analysis_id       bigint NOT NULL REFERENCES store.analysis ON DELETE CASCADE,
    other_id          bigint NOT NULL REFERENCES store.analysis ON DELETE CASCADE,
    ultra_paralog     real NOT NULL CHECK (ultra_paralog BETWEEN 0 AND 100),
    subtree_neighbor  real NOT NULL CHECK (subtree_neighbor BETWEEN 0 AND 100),
    distance          real NOT NULL CHECK (distance >= 0),
    PRIMARY KEY (analysis_id, other_id)
);
CREATE INDEX ON store.query_support (other_id);

-- Every member in a query's trees, with support or without, the nearest first.
CREATE TABLE store.ranking (
    analysis_id  bigint PRIMARY KEY REFERENCES store.analysis ON DELETE CASCADE,
    member_ids   integer[] NOT NULL,
    distances    real[] NOT NULL CHECK (cardinality(distances) = cardinality(member_ids))
);
ALTER TABLE store.ranking ALTER member_ids SET STORAGE EXTERNAL, ALTER distances SET STORAGE EXTERNAL;

-- A statement about a protein's function or, with a domain, about that domain's.
CREATE TABLE store.call (
    protein_id  bigint NOT NULL REFERENCES store.protein ON DELETE CASCADE,
    domain_id   bigint REFERENCES store.domain ON DELETE CASCADE,
    kind        text NOT NULL CHECK (kind IN ('ec', 'go', 'gene', 'description', 'family')),
    term        text NOT NULL,
    support     real NOT NULL CHECK (support BETWEEN 0 AND 100),
    basis       text NOT NULL,
    donors      text[] NOT NULL,
    flags       text[] NOT NULL
);
CREATE INDEX ON store.call (protein_id);
CREATE INDEX ON store.call (domain_id) WHERE domain_id IS NOT NULL;


-- The queue ----------------------------------------------------------------------------------------------

-- A live worker holds an advisory lock on its id, and keeps its lease in the future.
CREATE TABLE store.worker (
    id           integer GENERATED ALWAYS AS IDENTITY (CYCLE) PRIMARY KEY,
    pool         text NOT NULL,  -- the command that started it
    host         text NOT NULL,
    pid          integer NOT NULL,
    started_at   timestamptz NOT NULL DEFAULT now(),
    lease_until  timestamptz NOT NULL
);

-- In the order that a run goes through them.
CREATE TYPE store.job_kind AS ENUM ('scan', 'plan', 'precompute', 'analyse', 'call');

CREATE TABLE store.job (
    id             bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind           store.job_kind NOT NULL,
    run_id         integer REFERENCES store.run ON DELETE CASCADE,
    queue          integer NOT NULL GENERATED ALWAYS AS (coalesce(run_id, 0)) STORED,
    family_id      integer REFERENCES store.family,                   -- precompute, analyse
    forest_id      bigint REFERENCES store.forest ON DELETE CASCADE,  -- analyse
    family_ids     integer[],                                         -- scan
    protein_range  int4range,                                         -- scan, call: positions
    cost           real NOT NULL CHECK (cost > 0),                    -- a guess, in seconds
    status         text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'running', 'done', 'failed')),
    failures       integer NOT NULL DEFAULT 0 CHECK (failures >= 0),
    error          text,
    worker_id      integer REFERENCES store.worker,
    started_at     timestamptz,
    finished_at    timestamptz,
    CHECK ((status = 'running') = (worker_id IS NOT NULL)),
    CHECK ((kind = 'analyse') = (forest_id IS NOT NULL)),
    CHECK (run_id IS NOT NULL OR kind = 'precompute')
);
CREATE INDEX job_claim_order ON store.job (queue, kind, cost DESC, family_id, id) WHERE status <> 'done';
CREATE UNIQUE INDEX ON store.job (queue, family_id) WHERE kind = 'precompute';
CREATE UNIQUE INDEX ON store.job (forest_id, run_id) WHERE forest_id IS NOT NULL;
CREATE INDEX ON store.job (family_id) WHERE kind = 'precompute' AND status = 'running';
CREATE INDEX ON store.job (worker_id) WHERE worker_id IS NOT NULL;
CREATE INDEX ON store.job (run_id);
