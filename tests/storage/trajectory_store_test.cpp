#include "storage/trajectory_store.hpp"

#include <fstream>
#include <optional>

#include "storage/connection.hpp"
#include "storage/job_store.hpp"
#include "storage/repair.hpp"
#include "storage/result_store.hpp"
#include "storage/scratch_file.hpp"
#include "tests/support.hpp"

namespace rwz::storage {
namespace {

std::string digest_of(char letter) {
  std::string digest(64, letter);
  return digest;
}

std::string piece_data(std::int64_t number) {
  std::string data(TrajectoryStore::max_piece_bytes, static_cast<char>('A' + number % 50));
  return data;
}

// How many pieces, which must be right.
std::optional<int> pieces_read(const TrajectoryStore& store, const std::string& digest) {
  int count = 0;
  const bool whole =
      store.read(digest, [&](const Piece& piece) { EXPECT_EQ(piece.data, piece_data(count++)); });
  return whole ? std::optional(count) : std::nullopt;
}

class TrajectoryStoreTest : public ::testing::Test {
 protected:
  void execute(const char* sql) {
    database.write([&](Connection& writer) { writer.execute(sql); });
  }

  testing::Folder folder;
  Database database{folder / "file"};
  TrajectoryStore store{database};
};

TEST_F(TrajectoryStoreTest, ADamagedOrMissingPieceIsNoticedAndMendedByTheNextPut) {
  EXPECT_EQ(pieces_read(store, digest_of('a')), std::nullopt);
  store.put(digest_of('a'), 45, piece_data);
  const std::int64_t bytes = store.bytes();
  for (const char* damage :
       {"UPDATE pieces SET data = zeroblob(49152) WHERE number = 44",
        "UPDATE pieces SET count = 8 WHERE number = 7", "DELETE FROM pieces WHERE number = 20"}) {
    EXPECT_EQ(pieces_read(store, digest_of('a')), 45);
    execute(damage);
    EXPECT_EQ(pieces_read(store, digest_of('a')), std::nullopt) << damage;
    store.put(digest_of('a'), 45, piece_data);
  }
  EXPECT_EQ(pieces_read(store, digest_of('a')), 45);
  EXPECT_EQ(store.count(), 1);
  EXPECT_NEAR(bytes, 45 * TrajectoryStore::max_piece_bytes, 60'000);
}

TEST_F(TrajectoryStoreTest, OnlyThoseThatNoJobNamesAndNobodyHasAskedForAreRemoved) {
  for (const char letter : {'a', 'b', 'c'}) store.put(digest_of(letter), 41, piece_data);
  JobStore jobs(database);
  jobs.add({.name = "job", .trajectory = digest_of('a')}, "spec");
  jobs.finish({.name = "job", .state = JobState::done});
  execute("UPDATE trajectories SET used = 0");
  store.mark_used(digest_of('b'));
  EXPECT_EQ(store.remove_unused_before(now() - 100), 1);
  EXPECT_TRUE(store.contains(digest_of('a')) && store.contains(digest_of('b')));
  EXPECT_FALSE(store.contains(digest_of('c')));
  jobs.remove_finished_before(now() + 1);
  EXPECT_EQ(store.remove_unused_before(now() + 1), 2);
  EXPECT_EQ(store.bytes(), 0);
  EXPECT_LT(database.bytes_in_use(), 100'000);
}

TEST_F(TrajectoryStoreTest, TheCapNeitherEvictsThemNorCountsThem) {
  store.put(digest_of('a'), 40, piece_data);
  ResultStore results(database, 500'000);
  Entry entry{.key = "key", .payload = "payload"};
  entry.checksum = entry.expected_checksum();
  results.apply({{}, {entry}, {}});
  EXPECT_TRUE(results.find("key"));
  EXPECT_EQ(results.evict_to(0), 1);
  EXPECT_EQ(pieces_read(store, digest_of('a')), 40);
}

TEST_F(TrajectoryStoreTest, OneThatDoesNotFitLeavesNothingBehind) {
  store.put(digest_of('a'), 2, piece_data);
  execute("PRAGMA max_page_count = 400");
  EXPECT_PRED2(testing::mentions, testing::message_of<StorageError>([&] {
                 store.put(digest_of('b'), 100, piece_data);
               }),
               "is full");
  EXPECT_EQ(store.count(), 1);
  EXPECT_EQ(pieces_read(store, digest_of('a')), 2);
  EXPECT_LT(database.bytes_in_use(), 200'000);
}

TEST(Repair, KeepsEveryWholeTrajectoryAndTheJobsThatNameThem) {
  const testing::Folder folder;
  {
    Database database(folder / "file");
    TrajectoryStore(database).put(digest_of('a'), 3, piece_data);
    TrajectoryStore(database).put(digest_of('b'), 4, piece_data);
    JobStore(database).add({.name = "a", .trajectory = digest_of('a')}, "spec");
    JobStore(database).add({.name = "b", .trajectory = digest_of('b')}, "spec");
  }
  std::string bytes = read_file(folder / "file");
  const size_t in_last_piece = bytes.find(piece_data(3).substr(0, 4000));
  bytes.replace(in_last_piece / 4096 * 4096, 4096, 4096, '\0');
  std::ofstream(folder / "file") << bytes;
  const RepairReport report = repair(folder / "file");
  EXPECT_FALSE(report.original.empty() || report.tokens_in_doubt);
  EXPECT_EQ(report.trajectories, 1);
  Database database(folder / "file");
  TrajectoryStore store(database);
  EXPECT_EQ(store.remove_unused_before(now() + 1), 0);
  EXPECT_EQ(pieces_read(store, digest_of('a')), 3);
}

}  // namespace
}  // namespace rwz::storage
