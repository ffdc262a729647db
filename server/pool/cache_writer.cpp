#include "server/pool/cache_writer.hpp"

#include <chrono>
#include <utility>

namespace rwz::server {
namespace {

constexpr auto gathering = std::chrono::milliseconds(2);
constexpr size_t max_pending_bytes = 4 << 20;

}  // namespace

CacheWriter::CacheWriter(storage::ResultStore& store, TelemetrySink& telemetry)
    : store_(store), telemetry_(telemetry), thread_([this] { run(); }) {}

CacheWriter::~CacheWriter() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_.notify_one();
  thread_.join();
}

void CacheWriter::put(storage::Entry entry, Done done) {
  std::unique_lock lock(mutex_);
  room_.wait(lock, [&] { return pending_bytes_ < max_pending_bytes; });
  if (pending_.empty()) work_.notify_one();
  pending_bytes_ += entry.payload.size();
  pending_.entries.push_back(std::move(entry));
  callbacks_.push_back(std::move(done));
}

void CacheWriter::hurry() {
  const std::lock_guard lock(mutex_);
  hurried_ = !pending_.empty();
  if (hurried_) work_.notify_one();
}

void CacheWriter::erase_prefix(const std::string& prefix) {
  const std::lock_guard lock(mutex_);
  std::erase_if(pending_.entries,
                [&](const storage::Entry& entry) { return entry.key.starts_with(prefix); });
  pending_.erased_prefixes.push_back(prefix);
  work_.notify_one();
}

void CacheWriter::mark_used(std::string key) {
  const std::lock_guard lock(mutex_);
  if (pending_.empty()) work_.notify_one();
  pending_.used_keys.push_back(std::move(key));
}

void CacheWriter::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    work_.wait(lock, [&] { return stopping_ || !pending_.empty(); });
    if (pending_.empty()) return;
    work_.wait_for(lock, gathering, [&] { return stopping_ || hurried_; });
    hurried_ = false;
    const storage::Changes changes = std::exchange(pending_, {});
    std::vector<Done> callbacks = std::exchange(callbacks_, {});
    pending_bytes_ = 0;
    room_.notify_all();
    lock.unlock();

    std::optional<Failure> failure;
    try {
      store_.apply(changes);
    } catch (const std::exception& error) {
      failure = as_failure(error);
      telemetry_.log(Level::error, "results could not be stored", {{"cause", error.what()}});
    }
    for (const Done& done : callbacks) done(failure);
    callbacks.clear();
    lock.lock();
  }
}

}  // namespace rwz::server
