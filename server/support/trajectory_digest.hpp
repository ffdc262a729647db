// The name of a trajectory, which depends on its numbers alone. solver.proto defines it.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "rwz/trajectory.hpp"

struct evp_md_ctx_st;

namespace rwz::server {

inline constexpr size_t packed_row_bytes = 3 * sizeof(double);

/// Up to `count` rows from `first` on, as the bytes that are hashed and stored.
std::string packed_rows(const Trajectory& table, size_t first, size_t count);
void append_packed_rows(std::string_view bytes, Trajectory& table);

/// Of bytes that come in parts.
class Sha256 {
 public:
  Sha256();
  void add(std::string_view bytes);
  /// In lower-case hex. Nothing can be added after it.
  std::string finish();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> state_;
};

std::string trajectory_digest(const Trajectory& table);

}  // namespace rwz::server
