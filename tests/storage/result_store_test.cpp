#include "storage/result_store.hpp"

#include <map>
#include <thread>

#include "storage/connection.hpp"
#include "tests/support.hpp"

namespace rwz::storage {
namespace {

Entry entry(const std::string& key, const std::string& payload, std::int64_t used = 0) {
  Entry result{.key = key, .solver = 1, .user = "ada", .used = used, .payload = payload};
  result.checksum = result.expected_checksum();
  return result;
}

void put(ResultStore& store, const Entry& entry) { store.apply({{}, {entry}, {}}); }

TEST(ResultStore, BehavesLikeAMap) {
  const testing::Folder folder;
  Database database(folder / "file");
  ResultStore store(database);
  EXPECT_TRUE(rc::check([&] {
    store.evict_to(0);
    std::map<std::string, std::string> model;
    for (int step = *rc::gen::inRange(0, 30); step > 0; --step) {
      const auto key = *rc::gen::container<std::string>(*rc::gen::inRange(1, 4),
                                                        rc::gen::element('a', 'b', '%', '\''));
      const int action = *rc::gen::inRange(0, 6);
      if (action < 4) put(store, entry(key, model[key] = *rc::gen::arbitrary<std::string>()));
      if (action == 4) {
        store.apply({{key}, {}, {}});
        std::erase_if(model, [&](const auto& item) { return item.first.starts_with(key); });
      }
      const auto found = store.find(key);
      RC_ASSERT(found.has_value() == model.contains(key));
      if (found) RC_ASSERT(found->payload == model.at(key));
    }
    std::map<std::string, std::string> listed;
    store.for_each(
        [&](const Entry& item) { return listed.emplace(item.key, item.payload).second; });
    RC_ASSERT(listed == model);
  }));
}

TEST(ResultStore, NeverServesADamagedEntryAndAMergeMendsIt) {
  const testing::Folder folder;
  Database database(folder / "file");
  Database other(folder / "other");
  ResultStore store(database);
  ResultStore source(other);
  for (const char* key : {"a", "b", "c"}) put(store, entry(key, "right"));
  for (const char* key : {"a", "c", "d"}) put(source, entry(key, "theirs"));
  database.write([](Connection& writer) {
    writer.execute(
        "UPDATE results SET payload = 'wrong' WHERE key = 'a'; UPDATE results SET key = 'x' WHERE "
        "key = 'b'");
  });
  EXPECT_FALSE(store.find("a") || store.find("x"));
  EXPECT_EQ(store.merge(source), 2);
  EXPECT_EQ(store.find("a").value().payload, "theirs");
  EXPECT_EQ(store.find("c").value().payload, "right");
  EXPECT_EQ(store.remove_if([](const Entry& item) { return !item.intact(); }), 1);
}

TEST(ResultStore, TheCapEvictsTheLeastRecentlyUsed) {
  const testing::Folder folder;
  Database database(folder / "file");
  ResultStore store(database, 500'000);
  for (int k = 0; k < 200; ++k) {
    store.apply({{}, {entry(std::to_string(k), std::string(10'000, 'x'), k)}, {"0"}});
    ASSERT_LE(database.bytes_in_use(), 500'000);
  }
  EXPECT_TRUE(store.find("0") && store.find("199") && store.find("170"));
  EXPECT_FALSE(store.find("1") || store.find("100"));
}

TEST(ResultStore, SeveralConnectionsCreateAndShareOneFile) {
  const testing::Folder folder;
  std::vector<std::thread> threads;
  threads.reserve(6);
  for (int writer = 0; writer < 6; ++writer) {
    threads.emplace_back([&, writer] {
      Database database(folder / "file");
      ResultStore store(database);
      for (int k = 0; k < 200; ++k) put(store, entry(std::to_string(writer * 1000 + k), "payload"));
    });
  }
  for (std::thread& thread : threads) thread.join();
  Database database(folder / "file");
  int count = 0;
  ResultStore(database).for_each([&](const Entry&) { return ++count > 0; });
  EXPECT_EQ(count, 1200);
}

}  // namespace
}  // namespace rwz::storage
