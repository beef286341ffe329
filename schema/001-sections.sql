PRAGMA application_id = 1936024422; -- "secf"

-- One row for each permanent section. Its file is data/<id> in the state directory.
CREATE TABLE sections (
    id            INTEGER PRIMARY KEY,
    space         INTEGER NOT NULL, -- a gid, or 4294967295 for system sections
    ident         INTEGER NOT NULL, -- major << 24 | minor
    flags         INTEGER NOT NULL, -- SEC$M_ bits
    protection    INTEGER NOT NULL, -- the OpenVMS mask
    execute_bits  INTEGER NOT NULL, -- the x bits of the mode
    uid           INTEGER NOT NULL,
    gid           INTEGER NOT NULL,
    size          INTEGER NOT NULL, -- a page-file section is as long as its file, if that is longer
    start         INTEGER NOT NULL, -- byte offset in the user's file or the physical memory device
    cluster       INTEGER NOT NULL,
    replaced      INTEGER NOT NULL, -- id of the last section that a rename of this one displaced
    name          BLOB NOT NULL,
    file_path     BLOB,             -- these three for file sections only
    file_identity TEXT,
    file_creator  TEXT,             -- "UID GID GROUP..."
    UNIQUE (space, name, ident)
) STRICT;

-- The Reserved Memory Registry.
CREATE TABLE reservations (
    space       INTEGER NOT NULL,
    name        BLOB NOT NULL,
    size        INTEGER NOT NULL,
    allocate    INTEGER NOT NULL,
    page_tables INTEGER NOT NULL,
    PRIMARY KEY (space, name)
) STRICT, WITHOUT ROWID;
