/** "intr", which tells a journal from any other SQLite file. */
export const APPLICATION_ID = 0x696e7472;

/**
 * Entry N takes a journal from version N to N + 1. A released entry is never edited: add the next one,
 * and a fixture of the new version under test/fixtures/.
 *
 * Times are milliseconds since 1970. A path is TEXT, or a BLOB where it is not UTF-8.
 */
export const MIGRATIONS: readonly string[] = [
  `
  -- What was done: one row for each action. A run and a chain are known by the id of their first row.
  CREATE TABLE records (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, run INTEGER NOT NULL, chain INTEGER NOT NULL,
    inbox TEXT NOT NULL, rule TEXT, event TEXT NOT NULL, action TEXT NOT NULL,
    source NOT NULL, target, size INTEGER NOT NULL, sha256 TEXT, status TEXT NOT NULL,
    remarks TEXT, -- JSON: error, reason, warning, undoes
    detail TEXT   -- JSON: what undo needs
  );
  CREATE INDEX records_chain ON records (chain);

  -- What is about to be done: one row for each batch, gone once the outcome is on record.
  CREATE TABLE intents (id INTEGER PRIMARY KEY AUTOINCREMENT, work TEXT NOT NULL);

  -- Chains of actions that are under way or waiting for a retry. Without a due time, retries are spent.
  CREATE TABLE jobs (id INTEGER PRIMARY KEY AUTOINCREMENT, path NOT NULL, due INTEGER, job TEXT NOT NULL);
  CREATE INDEX jobs_path ON jobs (path);

  -- Files that stay in an inbox, and the rules that have fired for this version of each.
  CREATE TABLE seen (
    id INTEGER PRIMARY KEY AUTOINCREMENT, path NOT NULL,
    ino REAL NOT NULL, size INTEGER NOT NULL, mtime REAL NOT NULL, ctime REAL NOT NULL,
    fired INTEGER NOT NULL, gone INTEGER, memory TEXT NOT NULL
  );
  CREATE INDEX seen_path ON seen (path);
  CREATE INDEX seen_ino ON seen (ino);

  -- Where files were put, or found by "index". Of several rows for one path, the latest holds.
  CREATE TABLE filed (id INTEGER PRIMARY KEY, record INTEGER, path NOT NULL, size INTEGER NOT NULL, sha256 TEXT NOT NULL);
  CREATE INDEX filed_record ON filed (record);

  CREATE TABLE tallies (
    day TEXT, inbox TEXT, rule TEXT, files INTEGER NOT NULL, bytes INTEGER NOT NULL, failures INTEGER NOT NULL,
    PRIMARY KEY (day, inbox, rule)
  ) WITHOUT ROWID;

  -- Folders that intray made, and mount points that it has seen under a destination.
  CREATE TABLE folders (path PRIMARY KEY) WITHOUT ROWID;
  CREATE TABLE mounts (path PRIMARY KEY) WITHOUT ROWID;

  -- Small named values: when each schedule last ran, which inboxes are paused.
  CREATE TABLE settings (key TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
  `,
  `
  -- Which file system was at each mount point. Null until it is next seen.
  ALTER TABLE mounts ADD COLUMN identity TEXT;

  -- Sources that were filed while an unseen program may have had them open. Each is kept under a hidden name
  -- until it is due, and goes back to its origin if it has been written to.
  CREATE TABLE kept (path PRIMARY KEY, due INTEGER NOT NULL, kept TEXT NOT NULL) WITHOUT ROWID;

  -- The first record of each file from an inbox with "together", by its folded path less its extension.
  CREATE TABLE leaders (stem, record INTEGER, PRIMARY KEY (stem, record)) WITHOUT ROWID;

  ALTER TABLE tallies ADD COLUMN undone INTEGER NOT NULL DEFAULT 0;

  -- What each block of 128 records mentions, for the page's search. Any row may be missing.
  CREATE TABLE search (block INTEGER PRIMARY KEY, origins TEXT NOT NULL, roots BLOB NOT NULL, words BLOB NOT NULL);
  `,
];
