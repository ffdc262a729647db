#include "storage/repair.hpp"

#include <atomic>
#include <fstream>
#include <thread>

#include "storage/job_store.hpp"
#include "storage/result_store.hpp"
#include "storage/scratch_file.hpp"
#include "storage/token_store.hpp"
#include "tests/support.hpp"

namespace rwz::storage {
namespace {

constexpr int page_bytes = 4096;
constexpr int most_rows_on_a_page = 40;

// Of sizes on both sides of what fits on a page.
Entry numbered_entry(int number) {
  Entry entry{
      .key = "entry " + std::to_string(number),
      .payload = std::string(100 + number * number % 9000, static_cast<char>('a' + number % 26))};
  entry.checksum = entry.expected_checksum();
  return entry;
}

void fill_with_numbered(Database& database, int count) {
  for (int k = 0; k < count; ++k) {
    const std::string name = std::to_string(k);
    ResultStore(database).apply({{}, {numbered_entry(k)}, {}});
    if (k % 10 != 0) continue;
    JobStore(database).add({.name = name}, numbered_entry(k).payload);
    JobStore(database).finish({.name = name, .state = JobState::cancelled});
  }
}

// Expects that all which is there is right.
int count_numbered(Database& database, int count) {
  EXPECT_TRUE(database.structural_problems().empty());
  int found = 0;
  for (int k = 0; k < count; ++k) {
    const Entry expected = numbered_entry(k);
    if (const auto entry = ResultStore(database).find(expected.key)) {
      EXPECT_EQ(entry->payload, expected.payload);
      ++found;
    }
    const auto job = JobStore(database).find(std::to_string(k));
    found += job ? 1 : 0;
    // A spec has no checksum, but one that ends in zeros does not parse.
    if (!job || job->state == JobState::failed ||
        JobStore(database).spec(job->name).ends_with('\0'))
      continue;
    EXPECT_EQ(job->state, JobState::cancelled);
    EXPECT_EQ(JobStore(database).spec(job->name), expected.payload);
  }
  return found;
}

TEST(Repair, TheLossOfAnyPageLosesOnlyTheRowsOnIt) {
  const testing::Folder folder;
  {
    Database database(folder / "sound");
    fill_with_numbered(database, 120);
    TokenStore(database).add({std::string(64, 'a'), "ada", true, 1, 0});
    ResultStore(database).apply({{"entry 11"}, {}, {}});
  }
  const std::string sound = read_file(folder / "sound");
  constexpr int rows = 120 + 12 - 11;
  int lost = 0;
  for (size_t start = 0; start < sound.size(); start += page_bytes) {
    const testing::Folder place;
    std::ofstream(place / "file") << std::string(sound).replace(start, page_bytes, page_bytes,
                                                                '\0');
    repair(place / "file");
    Database database(place / "file", Database::Access::read_only);
    const int found = count_numbered(database, 120);
    EXPECT_LE(rows - found, most_rows_on_a_page) << start;
    EXPECT_TRUE(TokenStore(database).any()) << start;
    lost += std::max(rows - found, 0);
  }
  // Each row is on one leaf, and on at most three pages beyond it.
  EXPECT_GE(lost, rows);
  EXPECT_LE(lost, 3 * rows);
}

TEST(Repair, RandomBytesGiveASoundFileOrARefusal) {
  const testing::Folder folder;
  {
    Database database(folder / "sound");
    fill_with_numbered(database, 30);
  }
  const std::string sound = read_file(folder / "sound");
  testing::Random random(7);
  int repaired = 0;
  for (int trial = 0; trial < 60; ++trial) {
    std::string bytes =
        sound.substr(0, trial % 4 == 0 ? random.from_to(200, 90'000) : sound.size());
    for (int k = 0; k < 40; ++k) {
      const int page = random.from_to(0, static_cast<int>(bytes.size()) / page_bytes) * page_bytes;
      const size_t place = page + random.from_to(0, k % 2 == 0 ? 20 : page_bytes - 1);
      if (place < bytes.size()) bytes[place] = static_cast<char>(random.from_to(0, 255));
    }
    const testing::Folder place;
    std::ofstream(place / "file") << bytes;
    try {
      repaired += repair(place / "file").original.empty() ? 0 : 1;
    } catch (const StorageError&) {
      EXPECT_EQ(read_file(place / "file"), bytes);
      continue;
    }
    EXPECT_TRUE(Database(place / "file").structural_problems().empty());
  }
  EXPECT_GT(repaired, 50);
}

TEST(Repair, TakesWhatOnlyTheLogHolds) {
  const testing::Folder folder;
  Database database(folder / "live");
  fill_with_numbered(database, 40);
  std::filesystem::copy(folder / "live-wal", folder / "file-wal");
  std::ofstream(folder / "file") << "";
  const RepairReport report = repair(folder / "file");
  EXPECT_EQ(report.results + report.jobs, 44);
}

TEST(Database, ACopyIsOneMomentOfAFileThatIsBeingWritten) {
  const testing::Folder folder;
  Database database(folder / "file");
  std::atomic<int> written = 0;
  std::thread writer([&] {
    for (; written < 1500; ++written)
      ResultStore(database).apply({{}, {numbered_entry(written)}, {}});
  });
  for (int before = 0; before < 1500;) {
    before = written;
    ScratchFile file(folder / "copy");
    database.copy_out([&](const std::string& piece) { file.append(piece); });
    Database copy(file.path(), Database::Access::read_only);
    const int count = static_cast<int>(ResultStore(copy).count());
    EXPECT_GE(count, before);
    EXPECT_EQ(count_numbered(copy, count), count);
  }
  writer.join();
}

}  // namespace
}  // namespace rwz::storage
