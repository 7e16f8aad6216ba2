"""The rig file's tables, as docs/rig-file.md describes them.

Every released version stays readable.
"""

import sqlite3
from collections.abc import Callable

import numpy as np

APPLICATION_ID = int.from_bytes(b"PlgW")
POINT = np.dtype([("time", "<f8"), ("value", "<f8")])

_VERSION_1 = """
CREATE TABLE settings (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    tempo REAL NOT NULL CHECK (tempo > 0),
    numerator INTEGER NOT NULL CHECK (numerator > 0),
    denominator INTEGER NOT NULL CHECK (denominator > 0),
    loop_start REAL,
    loop_end REAL CHECK ((loop_start IS NULL) = (loop_end IS NULL)),
    punch_start REAL,
    punch_end REAL CHECK ((punch_start IS NULL) = (punch_end IS NULL)),
    glide REAL NOT NULL CHECK (glide >= 0),
    thinning REAL NOT NULL CHECK (thinning >= 0)
) STRICT;
CREATE TABLE tracks (
    name TEXT PRIMARY KEY,
    position INTEGER NOT NULL,
    channels INTEGER NOT NULL CHECK (channels > 0),
    inputs TEXT NOT NULL,
    outputs TEXT
) STRICT;
CREATE TABLE slots (
    name TEXT PRIMARY KEY,
    track TEXT NOT NULL REFERENCES tracks DEFERRABLE INITIALLY DEFERRED,
    position INTEGER NOT NULL,
    kind TEXT NOT NULL CHECK (kind IN ('vst3', 'python')),
    class_id TEXT NOT NULL,
    plugin TEXT NOT NULL,
    location TEXT NOT NULL,
    vendor TEXT NOT NULL,
    version TEXT NOT NULL,
    categories TEXT NOT NULL,
    replaces TEXT NOT NULL,
    bypass INTEGER NOT NULL,
    crash TEXT,
    split INTEGER NOT NULL CHECK (split >= 0),
    side_track TEXT REFERENCES tracks DEFERRABLE INITIALLY DEFERRED,
    side_inputs TEXT NOT NULL
) STRICT;
CREATE TABLE states (
    slot TEXT PRIMARY KEY REFERENCES slots ON DELETE CASCADE,
    component BLOB NOT NULL,
    controller BLOB NOT NULL
) STRICT;
CREATE TABLE units (
    slot TEXT NOT NULL REFERENCES slots ON DELETE CASCADE,
    position INTEGER NOT NULL,
    id INTEGER NOT NULL,
    parent_id INTEGER NOT NULL,
    name TEXT NOT NULL,
    programs TEXT NOT NULL,
    PRIMARY KEY (slot, position)
) STRICT;
CREATE TABLE parameters (
    slot TEXT NOT NULL REFERENCES slots ON DELETE CASCADE,
    key TEXT NOT NULL,
    position INTEGER NOT NULL,
    id INTEGER NOT NULL,
    title TEXT NOT NULL,
    units TEXT NOT NULL,
    step_count INTEGER NOT NULL,
    default_value REAL,
    flags INTEGER NOT NULL,
    unit_id INTEGER NOT NULL,
    minimum REAL,
    maximum REAL,
    labels TEXT NOT NULL,
    listed INTEGER NOT NULL,
    orphan INTEGER NOT NULL,
    mode TEXT NOT NULL CHECK (mode IN ('off', 'read', 'touch', 'latch', 'write')),
    value REAL,
    plain REAL,
    text TEXT NOT NULL,
    PRIMARY KEY (slot, key)
) STRICT;
CREATE TABLE bindings (
    slot TEXT NOT NULL,
    key TEXT NOT NULL,
    position INTEGER NOT NULL,
    kind TEXT NOT NULL CHECK (kind IN ('osc', 'midi')),
    source TEXT NOT NULL,
    channel INTEGER,
    soft INTEGER NOT NULL,
    PRIMARY KEY (slot, key, position),
    FOREIGN KEY (slot, key) REFERENCES parameters ON DELETE CASCADE
) STRICT;
CREATE TABLE lanes (
    slot TEXT NOT NULL,
    key TEXT NOT NULL,
    start REAL NOT NULL,
    points BLOB NOT NULL,
    PRIMARY KEY (slot, key, start),
    FOREIGN KEY (slot, key) REFERENCES parameters ON DELETE CASCADE
) STRICT;
CREATE TABLE spans (
    id INTEGER PRIMARY KEY,
    slot TEXT NOT NULL,
    key TEXT NOT NULL,
    rate INTEGER NOT NULL CHECK (rate > 0),
    stepped INTEGER NOT NULL,
    thinning REAL NOT NULL,
    until INTEGER NOT NULL
) STRICT;
CREATE TABLE strokes (
    span INTEGER NOT NULL REFERENCES spans ON DELETE CASCADE,
    position INTEGER NOT NULL,
    start INTEGER NOT NULL,
    length INTEGER NOT NULL,
    value REAL NOT NULL,
    origin REAL NOT NULL,
    PRIMARY KEY (span, position)
) STRICT, WITHOUT ROWID
"""


def _to_version_1(db: sqlite3.Connection) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    for statement in _VERSION_1.split(";"):
        db.execute(statement)


# The column is made anew, since SQLite cannot change a CHECK, and a table that is dropped
# would take the rows that hang from it along.
_VERSION_2 = """
ALTER TABLE slots RENAME COLUMN kind TO old_kind;
ALTER TABLE slots ADD COLUMN
    kind TEXT NOT NULL DEFAULT 'vst3' CHECK (kind IN ('vst3', 'lv2', 'python'));
UPDATE slots SET kind = old_kind;
ALTER TABLE slots DROP COLUMN old_kind;
UPDATE parameters SET value = 1, plain = 1
    WHERE flags & 65536 AND listed AND NOT orphan AND slot IN (SELECT name FROM slots WHERE bypass);
INSERT INTO parameters
    SELECT name,
        iif((name, 'host-bypass') IN (SELECT slot, key FROM parameters),
            'host-bypass-2', 'host-bypass'),
        (SELECT count(*) FROM parameters WHERE slot = name), 2147483648, 'Host Bypass', '', 1, 0,
        65537, 0, 0, 1, '["Off", "On"]', 1, 0, 'touch', 1, 1, 'On'
    FROM slots WHERE bypass AND name NOT IN
        (SELECT slot FROM parameters WHERE flags & 65536 AND listed AND NOT orphan);
ALTER TABLE slots DROP COLUMN bypass;
ALTER TABLE slots ADD COLUMN whole_blocks INTEGER;
ALTER TABLE slots ADD COLUMN dual_mono INTEGER NOT NULL DEFAULT 0;
ALTER TABLE spans ADD COLUMN rest REAL;
CREATE TABLE note_modes (
    slot TEXT PRIMARY KEY REFERENCES slots ON DELETE CASCADE,
    mode TEXT NOT NULL CHECK (mode IN ('off', 'read', 'touch', 'latch', 'write'))
) STRICT;
CREATE TABLE notes (
    slot TEXT NOT NULL REFERENCES slots ON DELETE CASCADE,
    minute INTEGER NOT NULL,
    events BLOB NOT NULL,
    PRIMARY KEY (slot, minute)
) STRICT;
CREATE TABLE tempo_changes (
    time REAL PRIMARY KEY CHECK (time > 0 AND time < 1e12),
    tempo REAL NOT NULL CHECK (tempo > 0 AND tempo < 1e6),
    loose INTEGER NOT NULL
) STRICT;
CREATE TABLE played (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    rate INTEGER NOT NULL CHECK (rate BETWEEN 1 AND 1000000),
    block INTEGER NOT NULL CHECK (block BETWEEN 16 AND 8192)
) STRICT;
CREATE TABLE idle_ranges (
    name TEXT PRIMARY KEY CHECK (name IN ('loop', 'punch')),
    start REAL NOT NULL CHECK (start >= 0),
    until REAL NOT NULL CHECK (until > start)
) STRICT;
ALTER TABLE settings ADD COLUMN keep_input INTEGER NOT NULL DEFAULT 0;
CREATE TABLE clips (
    position INTEGER PRIMARY KEY,
    file TEXT NOT NULL,
    rate INTEGER NOT NULL CHECK (rate BETWEEN 1000 AND 1000000),
    channels INTEGER NOT NULL CHECK (channels BETWEEN 1 AND 64),
    start INTEGER NOT NULL CHECK (start BETWEEN 0 AND 1 << 47),
    offset INTEGER NOT NULL CHECK (offset BETWEEN 0 AND 1 << 47),
    frames INTEGER NOT NULL CHECK (frames BETWEEN 1 AND 1 << 47),
    fades_in INTEGER NOT NULL
) STRICT;
CREATE TABLE files (
    slot TEXT NOT NULL REFERENCES slots ON DELETE CASCADE,
    key TEXT NOT NULL,
    position INTEGER NOT NULL,
    id TEXT NOT NULL,
    title TEXT NOT NULL,
    file TEXT,
    external TEXT,
    listed INTEGER NOT NULL,
    PRIMARY KEY (slot, key)
) STRICT
"""


def _to_version_2(db: sqlite3.Connection) -> None:
    for statement in _VERSION_2.split(";"):
        db.execute(statement)


MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [_to_version_1, _to_version_2]
"""Each leads to the next version, from an empty database. Append; never change a released one."""


def migrate(db: sqlite3.Connection) -> None:
    """Within the caller's transaction, if there is one."""
    (version,) = db.execute("PRAGMA user_version").fetchone()
    for reached, step in enumerate(MIGRATIONS[version:], version + 1):
        step(db)
        db.execute(f"PRAGMA user_version = {reached}")
