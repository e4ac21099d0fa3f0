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
    fragments     integer NOT NULL DEFAULT 0 CHECK (fragments BETWEEN 0 AND members),  -- among the members
    tree_size     integer CHECK (tree_size > 2),  -- a tree's most leaves, if the whole members are too many for one
    leaves        integer NOT NULL CHECK (leaves BETWEEN 0 AND members),  -- the most members in one tree
    fewest        integer NOT NULL DEFAULT 6 CHECK (fewest > 1),  -- whole members that a run must leave it
    isoforms      integer NOT NULL DEFAULT 0 CHECK (isoforms >= 0),  -- among the members that are no fragments
    is_staged     boolean NOT NULL DEFAULT false CHECK (NOT (is_staged AND is_current)),  -- its load has not ended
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
    position    integer NOT NULL CHECK (position >= 0),  -- with a guide tree, relatives are side by side
    name        text NOT NULL,
    entry       text NOT NULL,  -- the name without its range
    accession   text,
    protein_key text NOT NULL,  -- the accession or the entry, with a prefix if that is not one protein's alone
    species_id  integer NOT NULL REFERENCES store.species_node,
    aligned     text NOT NULL,  -- the match columns
    residues    text NOT NULL,  -- with insertions, without gaps
    is_fragment boolean NOT NULL DEFAULT false,
    gene_key    text,           -- only if the family has several isoforms of its gene
    is_isoform  boolean NOT NULL DEFAULT false,  -- another stands for its gene in the trees
    UNIQUE (family_id, position),
    UNIQUE (name, family_id, species_id)
);
CREATE INDEX ON store.member (family_id, species_id);
CREATE INDEX ON store.member (family_id, (position / 128));
CREATE INDEX ON store.member (accession);
CREATE INDEX ON store.member (protein_key);
CREATE INDEX ON store.member (upper(entry));

-- The guide tree of a family that does not fit one tree. Release 1.0.0's families get it with their first matrix.
CREATE TABLE store.guide (
    family_id      integer PRIMARY KEY REFERENCES store.family ON DELETE CASCADE,
    neighborhoods  integer NOT NULL CHECK (neighborhoods > 1),
    tips           bytea NOT NULL,  -- each member's: little-endian int32
    children       bytea NOT NULL,  -- each inner node's two: int32
    centres        bytea NOT NULL,  -- each node's most central tip: int32
    breadths       bytea NOT NULL   -- how much each node's two sides differ: float64
);

-- The paper's "bsp" and "pwd", for the leaves of one neighborhood. Replicate 0 is the plain alignment, the
-- paper's "nbd". Neighborhood 0 has every member, as in release 1.0.0. Any row can be computed again.
CREATE TABLE store.matrix (
    family_id     integer NOT NULL REFERENCES store.family ON DELETE CASCADE,
    replicate     integer NOT NULL CHECK (replicate >= 0),  -- the first of those in this row
    positions     bytea NOT NULL,   -- each one's columns: little-endian uint16
    distances     bytea NOT NULL,   -- each one's lower triangle by rows: uint16, 7200 to a substitution
    checksum      bigint NOT NULL,  -- CRC-32 of both, and of which members the leaves are
    neighborhood  integer NOT NULL CHECK (neighborhood >= 0),
    PRIMARY KEY (family_id, neighborhood, replicate)
);
ALTER TABLE store.matrix ALTER positions SET STORAGE EXTERNAL, ALTER distances SET STORAGE EXTERNAL;  -- random

-- The most disk that the matrices may take.
CREATE TABLE store.budget AS SELECT 20000000000 AS bytes;


-- What members are known to do ---------------------------------------------------------------------------

CREATE TABLE store.annotation (
    protein_key  text PRIMARY KEY,
    description  text,
    gene         text,
    reviewed     boolean,
    accession    text NOT NULL  -- the primary one of the entry that the key was matched to
);
CREATE INDEX ON store.annotation USING hash (upper(gene));  -- a B-tree would refuse a very long name

CREATE TABLE store.annotation_term (
    protein_key  text NOT NULL REFERENCES store.annotation ON DELETE CASCADE,
    origin       text NOT NULL CHECK (origin IN ('uniprot', 'gaf')),
    kind         text NOT NULL CHECK (kind IN ('ec', 'go')),
    term         text NOT NULL,
    evidence     text,
    negated      boolean NOT NULL,
    relation     text,  -- only a weak one, such as contributes_to
    CONSTRAINT annotation_term_key UNIQUE NULLS NOT DISTINCT
        (protein_key, origin, kind, term, evidence, negated, relation)
);

CREATE TABLE store.go_term (
    id            text PRIMARY KEY,
    name          text NOT NULL,
    aspect        text NOT NULL,
    obsolete      boolean NOT NULL,
    parents       text[] NOT NULL,  -- by is_a and part_of
    alternatives  text[] NOT NULL,
    discouraged   boolean NOT NULL DEFAULT false  -- GO asks that no automatic annotation use it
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
    created_at         timestamptz NOT NULL DEFAULT now(),
    hits_file          text,                -- of the user's own scan
    hits_checksum      text,
    genes_checksum     text,                -- of which proteins are isoforms; release 1.0.0 did not look
    gene_rule          text                 -- by which isoforms were found, if any were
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
    gene_id      text,
    primary_position  integer,  -- of the isoform that stands for its gene, if that is another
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

-- The resampled trees of a family's members with one query or, in joint mode, with many.
-- It is keyed by all that decides its result, so isoforms and reruns share it.
CREATE TABLE store.forest (
    id                bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    key               bytea NOT NULL UNIQUE,
    family_id         integer NOT NULL REFERENCES store.family,
    species_id        integer NOT NULL REFERENCES store.species_node,
    k                 integer NOT NULL CHECK (k > 0),
    left_out          integer[] NOT NULL,  -- positions of members: the queries' twins
    excluded_species  integer[] NOT NULL,
    method            integer NOT NULL CHECK (method > 0),  -- 1 is release 1.0.0's
    finished          boolean NOT NULL DEFAULT false
);
CREATE INDEX ON store.forest (family_id);

-- One query of a forest. Its results are set when the forest is finished.
CREATE TABLE store.analysis (
    id                    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    forest_id             bigint NOT NULL REFERENCES store.forest ON DELETE CASCADE,
    position              integer NOT NULL CHECK (position >= 0),
    residues              text NOT NULL,
    top_ortholog          real CHECK (top_ortholog BETWEEN 0 AND 100),
    top_overlap_ortholog  real CHECK (top_overlap_ortholog BETWEEN 0 AND 100),
    warnings              text[] NOT NULL DEFAULT '{}',
    tree_support          real CHECK (tree_support BETWEEN 0 AND 100),
    top_confidence        real CHECK (top_confidence BETWEEN 0 AND 100),  -- release 1.0.0's method gives none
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
    score         real,  -- a user's own scan may not give these
    evalue        double precision,
    analysis_id   bigint REFERENCES store.analysis,
    skip_reason   text,
    novelty       real CHECK (novelty BETWEEN 0 AND 100),  -- it rests on the run's other domains too
    aligned_start integer,  -- within the envelope; release 1.0.0 kept none of these four
    aligned_end   integer,
    model_start   integer,
    model_end     integer,
    joined_residues text,   -- of a domain that was found in pieces: without what lies between them
    UNIQUE (protein_id, family_id, domain_start, domain_end),
    CHECK (analysis_id IS NULL OR skip_reason IS NULL)
);
CREATE INDEX ON store.domain (run_id);
CREATE INDEX ON store.domain (family_id);
CREATE INDEX ON store.domain (analysis_id);

-- The orthology rows: percentages of a forest's trees, for each member with any support. A page holds those of
-- up to 128 members, and successive members with the same supports share them. The view store.support unpacks it.
CREATE FUNCTION store.nowhere_greater(these real[], those real[]) RETURNS boolean
LANGUAGE sql IMMUTABLE RETURN NOT EXISTS (SELECT FROM unnest(these, those) AS pair (this, that) WHERE this > that);

CREATE TABLE store.support_page (
    analysis_id       bigint NOT NULL REFERENCES store.analysis ON DELETE CASCADE,
    family_id         integer NOT NULL,
    page              integer NOT NULL GENERATED ALWAYS AS (first_position / 128) STORED,
    first_position    integer NOT NULL,
    places            smallint[] NOT NULL,  -- for each member from the first on: 0, or its place in the supports
    distances         real[] NOT NULL CHECK (0 <= ALL (distances) AND cardinality(distances) = cardinality(places)),
    ortholog          real[] NOT NULL CHECK (0 <= ALL (ortholog) AND 100 >= ALL (ortholog)),
    super_ortholog    real[] NOT NULL CHECK (0 <= ALL (super_ortholog)
                                             AND store.nowhere_greater(super_ortholog, ortholog)),
    ultra_paralog     real[] NOT NULL CHECK (0 <= ALL (ultra_paralog) AND 100 >= ALL (ultra_paralog)),
    subtree_neighbor  real[] NOT NULL CHECK (0 <= ALL (subtree_neighbor) AND 100 >= ALL (subtree_neighbor)),
    overlap_ortholog  real[] NOT NULL CHECK (0 <= ALL (overlap_ortholog) AND 100 >= ALL (overlap_ortholog)),
    confidences       real[] CHECK (0 <= ALL (confidences) AND 100 >= ALL (confidences)),  -- for each member
    PRIMARY KEY (analysis_id, page),
    FOREIGN KEY (family_id, first_position) REFERENCES store.member (family_id, position)
) WITH (toast_tuple_target = 8160);  -- or each subscript would unpack its array again
CREATE INDEX ON store.support_page (family_id, page);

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

-- For the paper's Table 5: each species' nearest member without any support, the nearest first.
CREATE TABLE store.ranking (
    analysis_id  bigint PRIMARY KEY REFERENCES store.analysis ON DELETE CASCADE,
    member_ids   integer[] NOT NULL,
    distances    real[] NOT NULL CHECK (cardinality(distances) = cardinality(member_ids))
);
ALTER TABLE store.ranking ALTER member_ids SET STORAGE EXTERNAL, ALTER distances SET STORAGE EXTERNAL;

-- What an analysis tells of whether its query is of a new subfamily. Distances are logarithms, one for each fork
-- of the species tree. A query that is a fragment has no row.
CREATE TABLE store.divergence (
    analysis_id      bigint PRIMARY KEY REFERENCES store.analysis ON DELETE CASCADE,
    terms            real[] NOT NULL,  -- those of the model that need no other analysis
    forks            integer[] NOT NULL,  -- between the query and its supposed orthologs, the youngest first
    distances        real[] NOT NULL CHECK (cardinality(distances) = cardinality(forks)),
    inner_forks      integer[] NOT NULL,  -- among those orthologs
    inner_distances  real[] NOT NULL CHECK (cardinality(inner_distances) = cardinality(inner_forks))
);

-- A protein's orthologs among the library's proteins, the best first. Each is known by its best domain.
CREATE TABLE store.protein_pairs (
    protein_id   bigint PRIMARY KEY REFERENCES store.protein ON DELETE CASCADE,
    member_ids   integer[] NOT NULL,
    confidences  real[] NOT NULL CHECK (0 <= ALL (confidences) AND 100 >= ALL (confidences)),
    distances    real[] NOT NULL,
    relations    smallint[] NOT NULL,  -- 1:1, 1:n, n:1 or n:m, counted from 1
    CHECK (cardinality(member_ids) = ALL (ARRAY[cardinality(confidences), cardinality(distances), cardinality(relations)]))
);
ALTER TABLE store.protein_pairs  -- to compress them would take longer than to compute them
    ALTER member_ids SET STORAGE EXTERNAL, ALTER confidences SET STORAGE EXTERNAL, ALTER distances SET STORAGE EXTERNAL;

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


-- Comparisons --------------------------------------------------------------------------------------------

-- Orthologs among the proteins of several runs.
CREATE TABLE store.comparison (
    id            integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name          text NOT NULL UNIQUE CHECK (name <> ''),  -- no run has the same
    species_tree  integer[] NOT NULL,  -- of its proteomes: each node's parent, in preorder from 0
    is_rooted     boolean NOT NULL,    -- false if a species' place is unknown, so that the tree is a star
    versions      jsonb NOT NULL,
    created_at    timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE store.compared_run (
    comparison_id  integer NOT NULL REFERENCES store.comparison ON DELETE CASCADE,
    run_id         integer NOT NULL REFERENCES store.run,
    position       integer NOT NULL CHECK (position >= 0),  -- in the order of the runs' names
    leaf           integer NOT NULL,                        -- of the comparison's species tree
    PRIMARY KEY (comparison_id, run_id),
    UNIQUE (comparison_id, position)
);
CREATE INDEX ON store.compared_run (run_id);

-- The matches of a block of one run's proteins in another run, or in itself. Any comparison may use them.
CREATE TABLE store.search (
    query_run_id    integer NOT NULL REFERENCES store.run ON DELETE CASCADE,
    target_run_id   integer NOT NULL REFERENCES store.run ON DELETE CASCADE,
    first_position  integer NOT NULL CHECK (first_position >= 0),
    matches         bytea NOT NULL,  -- for each, as little-endian int32: two positions, bits, and two stretches
    PRIMARY KEY (query_run_id, target_run_id, first_position)
);
CREATE INDEX ON store.search (target_run_id);

-- Whole proteins that go into the same trees. A protein with no match is in none.
CREATE TABLE store.gene_family (
    comparison_id  integer NOT NULL REFERENCES store.comparison ON DELETE CASCADE,
    number         integer NOT NULL CHECK (number >= 0),
    protein_ids    bigint[] NOT NULL CHECK (cardinality(protein_ids) > 1),
    best_bits      bytea NOT NULL,  -- each protein's best match in each run: little-endian uint16
    PRIMARY KEY (comparison_id, number)
);

-- A protein of a gene family, and its possible orthologs. Each pair stands in the rows of both.
CREATE TABLE store.compared_protein (
    comparison_id  integer NOT NULL,
    protein_id     bigint NOT NULL REFERENCES store.protein,
    family         integer NOT NULL,
    leader_id      bigint,  -- the first protein of its orthogroup, if it is in one
    other_ids      bigint[] NOT NULL,
    confidences    real[] NOT NULL CHECK (0 <= ALL (confidences) AND 100 >= ALL (confidences)),
    relations      smallint[] NOT NULL,  -- 1:1, 1:n, n:1 or n:m, counted from 1
    PRIMARY KEY (protein_id, comparison_id),
    FOREIGN KEY (comparison_id, family) REFERENCES store.gene_family ON DELETE CASCADE,
    CHECK (cardinality(other_ids) = ALL (ARRAY[cardinality(confidences), cardinality(relations)]))
);
CREATE INDEX ON store.compared_protein (comparison_id, family);
CREATE INDEX ON store.compared_protein (comparison_id, leader_id);

CREATE TABLE store.orthogroup (
    comparison_id  integer NOT NULL REFERENCES store.comparison ON DELETE CASCADE,
    name           text NOT NULL,  -- OG0000000 is the largest
    leader_id      bigint NOT NULL,
    copies         integer[] NOT NULL,  -- how many proteins each run has in it
    PRIMARY KEY (comparison_id, name),
    UNIQUE (comparison_id, leader_id)
);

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

-- In the order that they are gone through. A comparison's are search, group, relate and number, and the rest are
-- a run's. Only release 1.0.0's runs have a stage of precomputing.
CREATE TYPE store.job_kind AS ENUM (
    'search', 'group', 'scan', 'plan', 'precompute', 'analyse', 'relate', 'summarise', 'number', 'call'
);

CREATE TABLE store.job (
    id             bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind           store.job_kind NOT NULL,
    run_id         integer REFERENCES store.run ON DELETE CASCADE,
    comparison_id  integer REFERENCES store.comparison ON DELETE CASCADE,
    queue          integer NOT NULL GENERATED ALWAYS AS (coalesce(run_id, -comparison_id, 0)) STORED,
    family_id      integer REFERENCES store.family,                   -- precompute, analyse
    forest_id      bigint REFERENCES store.forest ON DELETE CASCADE,  -- analyse
    family_ids     integer[],                                         -- scan
    run_ids        integer[],                                         -- search: the queries' and the targets'
    span           int4range,  -- scan, call, search: positions of proteins; precompute: neighborhoods; relate: families
    cost           real NOT NULL CHECK (cost > 0),                    -- a guess, in seconds
    status         text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'running', 'done', 'failed')),
    failures       integer NOT NULL DEFAULT 0 CHECK (failures >= 0),
    error          text,
    worker_id      integer REFERENCES store.worker,
    started_at     timestamptz,
    finished_at    timestamptz,
    CHECK ((status = 'running') = (worker_id IS NOT NULL)),
    CHECK ((kind = 'analyse') = (forest_id IS NOT NULL)),
    CHECK (num_nonnulls(run_id, comparison_id) = 1 OR kind = 'precompute')
);
CREATE INDEX job_claim_order ON store.job (queue, kind, cost DESC, family_id, id) WHERE status <> 'done';
CREATE UNIQUE INDEX ON store.job (queue, family_id, span) WHERE kind = 'precompute';
CREATE UNIQUE INDEX ON store.job (forest_id, run_id) WHERE forest_id IS NOT NULL;
CREATE INDEX ON store.job (worker_id) WHERE worker_id IS NOT NULL;
CREATE INDEX ON store.job (run_id);
CREATE INDEX ON store.job (comparison_id) WHERE comparison_id IS NOT NULL;
