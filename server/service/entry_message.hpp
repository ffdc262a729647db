// A cache entry as the API carries it.
#pragma once

#include "rwz/v1/cache.pb.h"
#include "storage/result_store.hpp"

namespace rwz::server {

/// Bytes that are not printable ASCII become '?'. Only a damaged or forged entry has any, and
/// protobuf refuses a string that is not UTF-8.
inline std::string printable(std::string text) {
  for (char& c : text) c = c >= ' ' && c <= '~' ? c : '?';
  return text;
}

inline v1::Entry entry_message(storage::Entry entry, bool with_payload) {
  v1::Entry out;
  out.set_key(printable(std::move(entry.key)));
  out.set_solver_version(entry.solver);
  out.set_user(printable(std::move(entry.user)));
  out.set_job(printable(std::move(entry.job)));
  out.set_created(entry.created);
  out.set_used(entry.used);
  out.set_cpu_seconds(entry.cpu_seconds);
  out.set_bytes(static_cast<std::int64_t>(entry.payload.size()));
  out.set_checksum(entry.checksum);
  if (with_payload) out.set_payload(std::move(entry.payload));
  return out;
}

inline storage::Entry stored_entry(const v1::Entry& entry) {
  return {entry.key(),     entry.solver_version(), printable(entry.user()), printable(entry.job()),
          entry.created(), entry.used(),           entry.cpu_seconds(),     entry.checksum(),
          entry.payload()};
}

/// Entries go in messages of about this size.
inline constexpr size_t entry_batch_bytes = 1 << 20;

}  // namespace rwz::server
