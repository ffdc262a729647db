#include "storage/job_store.hpp"

#include "storage/connection.hpp"

#define RWZ_SELECT_JOBS                                                                            \
  "SELECT id, name, owner, request_id, description, state, created, finished, done, total, code, " \
  "message FROM jobs "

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
                      static_cast<int>(number(10)), text(11)});
    }
  });
  return jobs;
}

std::optional<JobRecord> only(const std::vector<JobRecord>& jobs) {
  return jobs.empty() ? std::nullopt : std::optional(jobs.front());
}

}  // namespace

bool JobStore::add(const JobRecord& job, const std::string& spec) {
  int added = 0;
  database_.write(
      [&](Connection& writer) {
        added = writer
                    .query(
                        "INSERT OR IGNORE INTO jobs (name, owner, request_id, description, state, "
                        "created, finished, done, total, code, message, spec) VALUES (?, ?, ?, ?, "
                        "1, ?, 0, 0, ?, 0, '', ?)",
                        job.name, job.owner, job.request_id, job.description, job.created,
                        job.total, Blob{spec})
                    .exec();
      },
      Database::Commit::synced);
  return added == 1;
}

void JobStore::finish(const JobRecord& job) {
  // Should a power cut lose the end of a job that was done, it is run again from the cache.
  database_.write(
      [&](Connection& writer) {
        writer
            .query(
                "UPDATE jobs SET state = ?, finished = ?, done = ?, total = ?, code = ?, message = "
                "? WHERE name = ?",
                static_cast<int>(job.state), job.finished, job.done, job.total, job.code,
                job.message, job.name)
            .exec();
      },
      job.state == JobState::cancelled ? Database::Commit::synced : Database::Commit::quick);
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

void JobStore::remove_finished_before(std::int64_t time) {
  database_.write([&](Connection& writer) {
    writer.query("DELETE FROM jobs WHERE state != 1 AND finished < ?", time).exec();
  });
}

}  // namespace rwz::storage
