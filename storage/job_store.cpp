#include "storage/job_store.hpp"

#include "storage/connection.hpp"

#define RWZ_SELECT_JOBS                                                                            \
  "SELECT id, name, owner, request_id, description, state, created, finished, done, total, code, " \
  "message, attempts, seconds, trajectory FROM jobs "

namespace rwz::storage {
namespace {

template <class... Values>
std::vector<JobRecord> select(Database& database, const char* sql, const Values&... values) {
  std::vector<JobRecord> jobs;
  database.read([&](Connection& reader) {
    for (SQLite::Statement& row = reader.query(sql, values...); row.executeStep();) {
      const auto text = [&](int column) { return row.getColumn(column).getString(); };
      const auto number = [&](int column) { return row.getColumn(column).getInt64(); };
      jobs.push_back({number(0), text(1), text(2), text(3), text(4),
                      static_cast<JobState>(number(5)), number(6), number(7), number(8), number(9),
                      static_cast<int>(number(10)), text(11), static_cast<int>(number(12)),
                      row.getColumn(13).getDouble(), text(14)});
    }
  });
  return jobs;
}

std::optional<JobRecord> only(const std::vector<JobRecord>& jobs) {
  return jobs.empty() ? std::nullopt : std::optional(jobs.front());
}

// Runs a statement on the table of jobs, keeps count of the pages that they take, and returns the
// number of rows changed.
template <class... Values>
int change(Database& database, const WriteOptions& options, const char* sql,
           const Values&... values) {
  int rows = 0;
  database.write(
      [&](Connection& writer) {
        const std::int64_t before = writer.bytes_in_use();
        rows = writer.query(sql, values...).exec();
        if (const std::int64_t growth = writer.bytes_in_use() - before; growth != 0) {
          writer
              .query(
                  "UPDATE totals SET job_bytes = max(job_bytes + ?, 0) * EXISTS (SELECT 1 FROM "
                  "jobs)",
                  growth)
              .exec();
        }
      },
      options);
  return rows;
}

}  // namespace

bool JobStore::add(const JobRecord& job, const std::string& spec) {
  return change(database_, {.need = Need::record, .synced = true},
                "INSERT OR IGNORE INTO jobs (name, owner, request_id, description, state, created, "
                "finished, done, total, code, message, spec, seconds, trajectory) VALUES (?, ?, ?, "
                "?, 1, ?, 0, "
                "0, ?, 0, '', ?, ?, ?)",
                job.name, job.owner, job.request_id, job.description, job.created, job.total,
                Blob{spec}, job.seconds, job.trajectory) == 1;
}

bool JobStore::restore(const JobRecord& job, const std::string& spec) {
  return change(
             database_, {},
             "INSERT OR IGNORE INTO jobs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
             job.id, job.name, job.owner, job.request_id, job.description,
             static_cast<int>(job.state), job.created, job.finished, job.done, job.total, job.code,
             job.message, Blob{spec}, job.attempts, job.seconds, job.trajectory) == 1;
}

bool JobStore::finish(const JobRecord& job) {
  // Should a power cut lose the end of a job that was done, it is run again from the cache.
  return change(database_, {.synced = job.state == JobState::cancelled},
                "UPDATE jobs SET state = ?, finished = ?, done = ?, total = ?, code = ?, message = "
                "? WHERE name = ? AND state = 1",
                static_cast<int>(job.state), job.finished, job.done, job.total, job.code,
                job.message, job.name) == 1;
}

bool JobStore::reopen(const std::string& name) {
  return change(database_, {.need = Need::record, .synced = true},
                "UPDATE jobs SET state = 1, finished = 0, done = 0, code = 0, message = '', "
                "attempts = 0 WHERE name = ? AND state > 2",
                name) == 1;
}

void JobStore::set_attempts(const std::string& name, int attempts) {
  change(database_, {.need = Need::record}, "UPDATE jobs SET attempts = ? WHERE name = ?", attempts,
         name);
}

int JobStore::cancel_all(const std::string& owner, const std::string& message) {
  int count = 0;
  for (JobRecord& job : running()) {
    if (job.owner != owner) continue;
    job.state = JobState::cancelled;
    job.finished = now();
    job.message = message;
    count += finish(job) ? 1 : 0;
  }
  return count;
}

std::optional<JobRecord> JobStore::find(const std::string& name) const {
  return only(select(database_, RWZ_SELECT_JOBS "WHERE name = ?", name));
}

std::optional<JobRecord> JobStore::find_request(const std::string& owner,
                                                const std::string& request_id) const {
  return only(select(database_,
                     RWZ_SELECT_JOBS "WHERE owner = ? AND request_id = ? AND request_id != ''",
                     owner, request_id));
}

std::string JobStore::spec(const std::string& name) const {
  std::string spec;
  database_.read([&](Connection& reader) {
    SQLite::Statement& row = reader.query("SELECT spec FROM jobs WHERE name = ?", name);
    if (row.executeStep()) spec = row.getColumn(0).getString();
  });
  return spec;
}

std::vector<JobRecord> JobStore::list(std::int64_t before, int limit) const {
  return select(database_, RWZ_SELECT_JOBS "WHERE id < ? ORDER BY id DESC LIMIT ?", before, limit);
}

std::vector<JobRecord> JobStore::running() const {
  return select(database_, RWZ_SELECT_JOBS "WHERE state = 1 ORDER BY id");
}

std::vector<std::string> JobStore::running_names() const {
  std::vector<std::string> names;
  database_.read([&](Connection& reader) {
    SQLite::Statement& row = reader.query("SELECT name FROM jobs WHERE state = 1 ORDER BY id");
    while (row.executeStep()) names.push_back(row.getColumn(0).getString());
  });
  return names;
}

std::int64_t JobStore::bytes() const {
  std::int64_t bytes = 0;
  database_.read(
      [&](Connection& reader) { bytes = reader.number("SELECT job_bytes FROM totals"); });
  return bytes;
}

std::int64_t JobStore::remove_finished_before(std::int64_t time) {
  std::int64_t last = 0;
  std::int64_t removed = 0;
  while (true) {
    const std::int64_t first = last;
    database_.read([&](Connection& reader) {
      last = reader.number(
          "SELECT max(id) FROM (SELECT id FROM jobs WHERE id > ? AND state != 1 AND finished < ? "
          "ORDER BY id LIMIT ?)",
          first, time, database_.batch_rows());
    });
    if (last == 0) return removed;
    removed += change(database_, {.batch = true},
                      "DELETE FROM jobs WHERE id > ? AND id <= ? AND state != 1 AND finished < ?",
                      first, last, time);
  }
}

}  // namespace rwz::storage
