-- A rig of format 2, with files and a plug-in that is not installed. Never edit it once released.
PRAGMA application_id = 1349281623;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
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
INSERT INTO "clips" VALUES(0,'input.wav',48000,2,96000,480,24000,0);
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
;
INSERT INTO "files" VALUES('looper','sample',0,'sample','Sample','half.wav',NULL,1);
INSERT INTO "files" VALUES('cabinet','impulse',0,'urn:example:cabinet#impulse','Impulse','Café 4x12.wav',NULL,1);
CREATE TABLE idle_ranges (
    name TEXT PRIMARY KEY CHECK (name IN ('loop', 'punch')),
    start REAL NOT NULL CHECK (start >= 0),
    until REAL NOT NULL CHECK (until > start)
) STRICT;
INSERT INTO "idle_ranges" VALUES('loop',2.0,6.0);
CREATE TABLE lanes (
    slot TEXT NOT NULL,
    key TEXT NOT NULL,
    start REAL NOT NULL,
    points BLOB NOT NULL,
    PRIMARY KEY (slot, key, start),
    FOREIGN KEY (slot, key) REFERENCES parameters ON DELETE CASCADE
) STRICT;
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
INSERT INTO "parameters" VALUES('gain','gain',0,0,'Gain','dB',0,8.3333333333333337034e-01,1,0,-60.0,12.0,'[]',1,0,'touch',5.55555555555555580227e-01,-20.0,'-20.00');
INSERT INTO "parameters" VALUES('gain','pan',1,1,'Pan','',0,0.5,1,0,-1.0,1.0,'[]',1,0,'touch',0.5,0.0,'0.000');
INSERT INTO "parameters" VALUES('gain','bypass',2,2,'Bypass','',1,0.0,65537,0,0.0,1.0,'["Off", "On"]',1,0,'touch',0.0,0.0,'Off');
INSERT INTO "parameters" VALUES('gain','meter',3,3,'Meter','dB',0,0.0,2,0,-60.0,12.0,'[]',1,0,'touch',0.0,-60.0,'-60.00');
CREATE TABLE played (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    rate INTEGER NOT NULL CHECK (rate BETWEEN 1 AND 1000000),
    block INTEGER NOT NULL CHECK (block BETWEEN 16 AND 8192)
) STRICT;
INSERT INTO "played" VALUES(1,48000,64);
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
, keep_input INTEGER NOT NULL DEFAULT 0) STRICT;
INSERT INTO "settings" VALUES(1,120.0,4,4,NULL,NULL,NULL,NULL,0.005,0.001,1);
CREATE TABLE slots (
    name TEXT PRIMARY KEY,
    track TEXT NOT NULL REFERENCES tracks DEFERRABLE INITIALLY DEFERRED,
    position INTEGER NOT NULL,
    class_id TEXT NOT NULL,
    plugin TEXT NOT NULL,
    location TEXT NOT NULL,
    vendor TEXT NOT NULL,
    version TEXT NOT NULL,
    categories TEXT NOT NULL,
    replaces TEXT NOT NULL,
    crash TEXT,
    split INTEGER NOT NULL CHECK (split >= 0),
    side_track TEXT REFERENCES tracks DEFERRABLE INITIALLY DEFERRED,
    side_inputs TEXT NOT NULL
, kind TEXT NOT NULL DEFAULT 'vst3' CHECK (kind IN ('vst3', 'lv2', 'python')), whole_blocks INTEGER, dual_mono INTEGER NOT NULL DEFAULT 0) STRICT;
INSERT INTO "slots" VALUES('looper','main',0,'python:looper.Looper','Looper','/examples/looper.py:Looper','','','["Generator"]','[]',NULL,0,NULL,'[]','python',NULL,0);
INSERT INTO "slots" VALUES('gain','main',1,'builtin:gain','Gain','plugwire.builtin.gain:Gain','Plugwire','1','["Fx", "Tools"]','[]',NULL,0,NULL,'[]','python',1,0);
INSERT INTO "slots" VALUES('cabinet','main',2,'urn:example:cabinet','Cabinet','/usr/lib/lv2/cabinet.lv2','','1.0','[]','[]',NULL,0,NULL,'[]','lv2',NULL,1);
CREATE TABLE spans (
    id INTEGER PRIMARY KEY,
    slot TEXT NOT NULL,
    key TEXT NOT NULL,
    rate INTEGER NOT NULL CHECK (rate > 0),
    stepped INTEGER NOT NULL,
    thinning REAL NOT NULL,
    until INTEGER NOT NULL
, rest REAL) STRICT;
CREATE TABLE states (
    slot TEXT PRIMARY KEY REFERENCES slots ON DELETE CASCADE,
    component BLOB NOT NULL,
    controller BLOB NOT NULL
) STRICT;
INSERT INTO "states" VALUES('looper',X'7B22666F726D6174223A22706C7567776972652D707974686F6E2D31222C22636C6173735F6964223A22707974686F6E3A6C6F6F7065722E4C6F6F706572222C2276657273696F6E223A22222C2276616C756573223A5B5D2C226578747261223A22222C2266696C6573223A7B2273616D706C65223A2268616C662E776176227D7D',X'');
INSERT INTO "states" VALUES('gain',X'7B22666F726D6174223A22706C7567776972652D707974686F6E2D31222C22636C6173735F6964223A226275696C74696E3A6761696E222C2276657273696F6E223A2231222C2276616C756573223A5B5B226761696E222C302C302E353535353535353535353535353535362C2D32302E302C22225D2C5B2270616E222C312C302E352C302E302C22225D2C5B22627970617373222C322C302E302C302E302C224F6666225D2C5B226D65746572222C332C302E302C2D36302E302C22225D5D2C226578747261223A22227D',X'');
CREATE TABLE strokes (
    span INTEGER NOT NULL REFERENCES spans ON DELETE CASCADE,
    position INTEGER NOT NULL,
    start INTEGER NOT NULL,
    length INTEGER NOT NULL,
    value REAL NOT NULL,
    origin REAL NOT NULL,
    PRIMARY KEY (span, position)
) STRICT, WITHOUT ROWID
;
CREATE TABLE tempo_changes (
    time REAL PRIMARY KEY CHECK (time > 0 AND time < 1e12),
    tempo REAL NOT NULL CHECK (tempo > 0 AND tempo < 1e6),
    loose INTEGER NOT NULL
) STRICT;
INSERT INTO "tempo_changes" VALUES(8.0,90.0,0);
CREATE TABLE tracks (
    name TEXT PRIMARY KEY,
    position INTEGER NOT NULL,
    channels INTEGER NOT NULL CHECK (channels > 0),
    inputs TEXT NOT NULL,
    outputs TEXT
) STRICT;
INSERT INTO "tracks" VALUES('main',0,2,'[0, 1]',NULL);
CREATE TABLE units (
    slot TEXT NOT NULL REFERENCES slots ON DELETE CASCADE,
    position INTEGER NOT NULL,
    id INTEGER NOT NULL,
    parent_id INTEGER NOT NULL,
    name TEXT NOT NULL,
    programs TEXT NOT NULL,
    PRIMARY KEY (slot, position)
) STRICT;
INSERT INTO "units" VALUES('looper',0,0,-1,'Root','[]');
INSERT INTO "units" VALUES('gain',0,0,-1,'Root','[]');
COMMIT;
