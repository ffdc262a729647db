// A released script never changes. A new schema is one more script, with a file of the version
// before it in tests/data/.
#include <array>

#include "storage/database.hpp"

namespace rwz::storage {

std::span<const char* const> migrations() {
  static constexpr std::array<const char*, 2> scripts{R"sql(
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
  )sql"};
  return scripts;
}

}  // namespace rwz::storage
