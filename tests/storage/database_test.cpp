#include "storage/database.hpp"

#include <array>

#include "storage/connection.hpp"
#include "storage/job_store.hpp"
#include "storage/result_store.hpp"
#include "storage/scratch_file.hpp"
#include "storage/token_store.hpp"
#include "tests/support.hpp"

namespace rwz::storage {
namespace {

namespace fs = std::filesystem;
using testing::mentions;

void expect_refused_untouched(const fs::path& path, const std::string& cause) {
  const std::string before = read_file(path);
  const auto files = [&] { return std::distance(fs::directory_iterator(path.parent_path()), {}); };
  const auto files_before = files();
  const std::string message = testing::message_of<StorageError>([&] { Database{path}; });
  EXPECT_TRUE(mentions(message, cause) && mentions(message, path.string())) << message;
  EXPECT_EQ(read_file(path), before);
  EXPECT_EQ(files(), files_before);
}

std::int64_t pragma(Database& database, const char* sql) {
  std::int64_t value = 0;
  database.read([&](Connection& reader) { value = reader.number(sql); });
  return value;
}

TEST(Database, RefusesWhatIsNoDatabase) {
  for (const std::string& text :
       {std::string("x"), std::string("my thesis"), std::string(5000, 'a')}) {
    const testing::Folder folder;
    write_file(folder / "file", text);
    expect_refused_untouched(folder / "file", "not a database");
  }
}

TEST(Database, RefusesAnotherProgramsFile) {
  const testing::Folder folder;
  Connection(folder / "file", SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE)
      .execute("CREATE TABLE notes (text)");
  expect_refused_untouched(folder / "file", "another program");
}

TEST(Database, RefusesAReadOnlyFile) {
  const testing::Folder folder;
  { const Database created(folder / "file"); }
  fs::permissions(folder / "file", fs::perms::owner_read);
  expect_refused_untouched(folder / "file", "read-only");
}

TEST(Database, MigratesInOneTransactionAndRefusesANewerFile) {
  const testing::Folder folder;
  {
    Database database(folder / "file");
    TokenStore(database).add({"hash", "ada", true, 1, 0});
  }
  std::vector<const char*> scripts(migrations().begin(), migrations().end());
  scripts.push_back("ALTER TABLE tokens ADD COLUMN note TEXT");
  scripts.push_back("this is not SQL");
  EXPECT_THROW(Database(folder / "file", Database::Access::read_write, scripts), StorageError);
  scripts.pop_back();
  {
    Database database(folder / "file", Database::Access::read_write, scripts);
    EXPECT_EQ(pragma(database, "PRAGMA user_version"), scripts.size());
    EXPECT_EQ(pragma(database, "SELECT count(*) FROM tokens WHERE note IS NULL AND user = 'ada'"),
              1);
  }
  expect_refused_untouched(folder / "file", "newer");
}

TEST(Database, AFileOfEveryReleasedVersionOpensWhole) {
  for (size_t version = 1; version <= migrations().size(); ++version) {
    const testing::Folder folder;
    fs::copy(fs::path(RWZ_TEST_DATA) / ("cache_v" + std::to_string(version) + ".sqlite"),
             folder / "file");
    fs::permissions(folder / "file", fs::perms::owner_all);
    std::array<std::int64_t, 3> rows{};
    {
      Connection raw(folder / "file", SQLite::OPEN_READONLY);
      rows = {raw.number("SELECT count(*) FROM results"), raw.number("SELECT count(*) FROM jobs"),
              raw.number("SELECT count(*) FROM tokens")};
      ASSERT_EQ(raw.number("PRAGMA user_version"), version);
    }
    Database database(folder / "file");
    std::int64_t intact = 0;
    ResultStore(database).for_each(
        [&](const Entry& entry) { return (intact += entry.intact() ? 1 : 0) > 0; });
    EXPECT_EQ(intact, rows[0]);
    EXPECT_EQ(JobStore(database).list(1'000'000, 1000).size(), rows[1]);
    EXPECT_EQ(TokenStore(database).list().size(), rows[2]);
    EXPECT_GT(rows[0] * rows[1] * rows[2], 0);
  }
}

TEST(Database, AFullDiskIsReportedAndLosesNothing) {
  const testing::Folder folder;
  Database database(folder / "file");
  JobStore jobs(database);
  ASSERT_TRUE(jobs.add({.name = "first"}, "spec"));
  database.write([](Connection& writer) { writer.execute("PRAGMA max_page_count = 20"); });
  try {
    jobs.add({.name = "second"}, std::string(1 << 20, 'x'));
    FAIL() << "the write succeeded";
  } catch (const StorageError& error) {
    EXPECT_TRUE(error.full() && mentions(error.what(), "is full")) << error.what();
  }
  EXPECT_TRUE(jobs.add({.name = "third"}, "spec"));
  EXPECT_EQ(jobs.running().size(), 2);
  EXPECT_TRUE(database.structural_problems().empty());
}

TEST(Database, UsersTextStaysText) {
  const testing::Folder folder;
  Database database(folder / "it's a; file?mode=ro");
  JobStore jobs(database);
  const std::string hostile = "'); DROP TABLE jobs; --";
  ASSERT_TRUE(jobs.add({.name = hostile, .owner = hostile, .request_id = hostile}, hostile));
  EXPECT_FALSE(jobs.add({.name = "other", .owner = hostile, .request_id = hostile}, ""));
  EXPECT_EQ(jobs.spec(jobs.find_request(hostile, hostile).value().name), hostile);
  Database visitor(folder / "it's a; file?mode=ro", Database::Access::read_only);
  EXPECT_EQ(JobStore(visitor).spec(hostile), hostile);
}

}  // namespace
}  // namespace rwz::storage
