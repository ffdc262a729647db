#include "server/support/trajectory_digest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/evp.h>
#include <openssl/sha.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <stdexcept>

namespace rwz::server {

static_assert(std::endian::native == std::endian::little);

std::string packed_rows(const Trajectory& table, size_t first, size_t count) {
  count = std::min(count, table.t.size() - first);
  std::string bytes(count * packed_row_bytes, '\0');
  for (size_t k = 0; k < count; ++k) {
    // Adding zero turns −0 into 0.
    const std::array row{table.t[first + k] + 0.0, table.r[first + k] + 0.0,
                         table.phi[first + k] + 0.0};
    std::memcpy(&bytes[k * packed_row_bytes], row.data(), packed_row_bytes);
  }
  return bytes;
}

void append_packed_rows(std::string_view bytes, Trajectory& table) {
  for (; bytes.size() >= packed_row_bytes; bytes.remove_prefix(packed_row_bytes)) {
    std::array<double, 3> row{};
    std::memcpy(row.data(), bytes.data(), packed_row_bytes);
    table.t.push_back(row[0]);
    table.r.push_back(row[1]);
    table.phi.push_back(row[2]);
  }
}

Sha256::Sha256() : state_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  if (!state_ || EVP_DigestInit_ex(state_.get(), EVP_sha256(), nullptr) != 1)
    throw std::runtime_error("OpenSSL cannot compute SHA-256");
}

void Sha256::add(std::string_view bytes) {
  EVP_DigestUpdate(state_.get(), bytes.data(), bytes.size());
}

std::string Sha256::finish() {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  EVP_DigestFinal_ex(state_.get(), digest.data(), nullptr);
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

std::string trajectory_digest(const Trajectory& table) {
  constexpr size_t rows_at_once = 4096;
  Sha256 hash;
  for (size_t first = 0; first < table.t.size(); first += rows_at_once)
    hash.add(packed_rows(table, first, rows_at_once));
  return hash.finish();
}

}  // namespace rwz::server
