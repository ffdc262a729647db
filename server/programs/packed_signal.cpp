#include "server/programs/packed_signal.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

namespace rwz::server {
namespace {

using Packed = v1::StoredResult::Packed;
// Unsigned, so that the sums of a damaged payload wrap round and do nothing worse.
using Multiples = std::vector<std::uint64_t>;

constexpr int most_bits = 46;
constexpr int most_order = 16;

// The bytes that these take as sint64.
size_t varint_bytes(const Multiples& numbers) {
  size_t bytes = 0;
  for (const std::uint64_t number : numbers)
    bytes += 1 + std::bit_width(number >> 63U == 0 ? number : ~number) / 7;
  return bytes;
}

// The first `order` numbers are each differenced as often as there are numbers before them.
void difference(Multiples& numbers, size_t order) {
  for (size_t n = numbers.size(); n-- > order;) numbers[n] -= numbers[n - 1];
}

std::optional<Packed> pack_column(const std::vector<double>& column) {
  Packed packed;
  const double largest =
      std::abs(std::ranges::max(column, {}, [](double x) { return std::abs(x); }));
  if (largest == 0) return packed;
  const double finest = std::ldexp(1.0, std::ilogb(largest) - most_bits);
  if (!std::isnormal(finest)) return std::nullopt;
  std::uint64_t bits = 0;
  for (const double value : column) {
    if (std::rint(value / finest) * finest != value) return std::nullopt;
    bits |= static_cast<std::uint64_t>(std::abs(value) / finest);
  }
  packed.set_unit(std::ldexp(finest, std::countr_zero(bits)));
  Multiples best;
  for (const double value : column) best.push_back(std::llrint(value / packed.unit()));
  for (size_t bytes = varint_bytes(best); packed.order() < most_order;) {
    Multiples next = best;
    difference(next, packed.order() + 1);
    if (const size_t own = varint_bytes(next);
        own >= std::exchange(bytes, own) && packed.order() > 1)
      break;
    best = std::move(next);
    packed.set_order(packed.order() + 1);
  }
  for (const std::uint64_t number : best) packed.add_differences(static_cast<std::int64_t>(number));
  return packed;
}

std::vector<double> unpack_column(const Packed& packed, size_t count) {
  Multiples numbers(packed.differences().begin(), packed.differences().end());
  numbers.resize(count);
  for (size_t order = packed.order(); order > 0; --order) {
    for (size_t n = order; n < count; ++n) numbers[n] += numbers[n - 1];
  }
  std::vector<double> column;
  column.reserve(count);
  for (const std::uint64_t number : numbers)
    column.push_back(packed.unit() * static_cast<double>(static_cast<std::int64_t>(number)));
  return column;
}

size_t samples_in(const v1::StoredResult::Signal& stored) {
  return stored.packed(0).differences_size();
}

}  // namespace

bool pack(const Signal& signal, v1::StoredResult::Signal& out) {
  if (signal.tau.size() < 2) return false;
  v1::StoredResult::Signal result;
  std::vector<double> column = signal.tau;
  for (size_t k = 0; k <= 2 * signal.channels(); ++k) {
    for (size_t n = 0; n < column.size() && k > 0; ++n) {
      const std::complex<double> value = signal.values[n * signal.channels() + (k - 1) / 2];
      column[n] = k % 2 == 1 ? value.real() : value.imag();
    }
    std::optional<Packed> packed = pack_column(column);
    if (!packed) return false;
    *result.add_packed() = std::move(*packed);
  }
  result.mutable_errors()->Add(signal.errors.begin(), signal.errors.end());
  out = std::move(result);
  return true;
}

bool well_packed(const v1::StoredResult::Signal& stored, int channels) {
  return stored.packed_size() == 1 + 2 * channels && stored.errors_size() == channels &&
         stored.tau().empty() && stored.values().empty() && samples_in(stored) > 1 &&
         std::ranges::all_of(stored.errors(), [](double error) { return std::isfinite(error); }) &&
         std::ranges::all_of(stored.packed(), [&](const Packed& packed) {
           const size_t count = packed.differences_size();
           return std::abs(packed.unit()) < 1e280 && packed.order() >= 0 &&
                  packed.order() <= most_order && (count == 0 || count == samples_in(stored));
         });
}

Signal unpack(const v1::StoredResult::Signal& stored) {
  const size_t count = samples_in(stored);
  Signal signal{
      unpack_column(stored.packed(0), count), {}, {stored.errors().begin(), stored.errors().end()}};
  signal.values.resize(count * signal.channels());
  for (int c = 0; c < stored.errors_size(); ++c) {
    const std::vector<double> real = unpack_column(stored.packed(1 + 2 * c), count);
    const std::vector<double> imaginary = unpack_column(stored.packed(2 + 2 * c), count);
    for (size_t n = 0; n < count; ++n)
      signal.values[n * signal.channels() + c] = {real[n], imaginary[n]};
  }
  return signal;
}

}  // namespace rwz::server
