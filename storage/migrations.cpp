// A released script never changes. A new schema is one more script, with a file of the version
// before it in tests/data/. No index may be on a digest alone: a repair would take it for that of
// the tokens.
#include <array>

#include "storage/database.hpp"

namespace rwz::storage {

std::span<const char* const> migrations() {
  static constexpr std::array<const char*, 3> scripts{R"sql(
    CREATE TABLE results (
      id INTEGER PRIMARY KEY,
      key TEXT NOT NULL UNIQUE,
      solver INTEGER NOT NULL,
      user TEXT NOT NULL,
      job TEXT NOT NULL,
      created INTEGER NOT NULL,
      used INTEGER NOT NULL,
      cpu_seconds REAL NOT NULL,
      checksum INTEGER NOT NULL,
      payload BLOB NOT NULL);
    CREATE INDEX results_by_use ON results (used);
    CREATE TABLE jobs (
      id INTEGER PRIMARY KEY,
      name TEXT NOT NULL UNIQUE,
      owner TEXT NOT NULL,
      request_id TEXT NOT NULL,
      description TEXT NOT NULL,
      state INTEGER NOT NULL,
      created INTEGER NOT NULL,
      finished INTEGER NOT NULL,
      done INTEGER NOT NULL,
      total INTEGER NOT NULL,
      code INTEGER NOT NULL,
      message TEXT NOT NULL,
      spec BLOB NOT NULL);
    CREATE UNIQUE INDEX jobs_by_request ON jobs (owner, request_id) WHERE request_id != '';
    CREATE INDEX running_jobs ON jobs (id) WHERE state = 1;
    CREATE TABLE tokens (
      hash TEXT PRIMARY KEY,
      user TEXT NOT NULL,
      admin INTEGER NOT NULL,
      created INTEGER NOT NULL,
      revoked INTEGER NOT NULL);
  )sql",
                                                      R"sql(
    ALTER TABLE jobs ADD COLUMN attempts INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE jobs ADD COLUMN seconds REAL NOT NULL DEFAULT 0;
    CREATE TABLE totals (job_bytes INTEGER NOT NULL);
    INSERT INTO totals SELECT total(length(spec) + length(description) + 150) FROM jobs;
  )sql",
                                                      R"sql(
    CREATE TABLE trajectories (
      digest TEXT PRIMARY KEY,
      pieces INTEGER NOT NULL,
      used INTEGER NOT NULL) WITHOUT ROWID;
    CREATE TABLE pieces (
      id INTEGER PRIMARY KEY,
      digest TEXT NOT NULL,
      number INTEGER NOT NULL,
      count INTEGER NOT NULL,
      checksum INTEGER NOT NULL,
      data BLOB NOT NULL,
      UNIQUE (digest, number));
    ALTER TABLE jobs ADD COLUMN trajectory TEXT NOT NULL DEFAULT '';
    CREATE INDEX jobs_by_trajectory ON jobs (trajectory, created) WHERE trajectory != '';
    ALTER TABLE totals ADD COLUMN trajectory_bytes INTEGER NOT NULL DEFAULT 0;
  )sql"};
  return scripts;
}

}  // namespace rwz::storage
