#include "storage/salvage.hpp"

#include <array>
#include <bit>
#include <stdexcept>

namespace rwz::storage {
namespace {

constexpr char table_leaf = 13;
constexpr char index_leaf = 10;
constexpr char free_page = 2;  // in the map of pages
constexpr std::uint64_t longest_row = 1 << 30;

// Throws std::out_of_range at the end of its bytes.
class ByteCursor {
 public:
  explicit ByteCursor(std::string_view bytes) : rest_(bytes) {}

  std::string_view take(std::uint64_t count) {
    if (count > rest_.size()) throw std::out_of_range("the row is cut short");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }
  std::uint64_t varint() {
    std::uint64_t value = 0;
    for (int k = 0; k < 8; ++k) {
      const std::uint64_t byte = big_endian(take(1));
      value = value << 7 | (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    return value << 8 | big_endian(take(1));
  }
  [[nodiscard]] size_t left() const { return rest_.size(); }

 private:
  std::string_view rest_;
};

// A long row goes on in a chain of pages. This gives as much of it as can be read.
std::string row_bytes(const PageReader& pages, ByteCursor& cell, std::uint64_t size, bool table) {
  const size_t usable = pages.page_size();
  const size_t most = table ? usable - 35 : (usable - 12) * 64 / 255 - 23;
  if (size <= most) return std::string(cell.take(size));
  const size_t least = (usable - 12) * 32 / 255 - 23;
  const size_t fitting = least + (size - least) % (usable - 4);
  std::string bytes(cell.take(fitting <= most ? fitting : least));
  for (std::uint64_t next = big_endian(cell.take(4)); bytes.size() < size && size < longest_row;) {
    const std::string page = pages.page(static_cast<std::uint32_t>(next));
    // The last page of a row can hold only zeros, if it holds few bytes.
    if (page.empty() ||
        (page.find_first_not_of('\0') == std::string::npos && size - bytes.size() > 16))
      break;
    bytes.append(page, 4, size - bytes.size());
    next = big_endian(page.substr(0, 4));
  }
  return bytes;
}

SalvagedRow::Value value_of(std::uint64_t type, ByteCursor& body) {
  if (type >= 12) return {0, 0, std::string(body.take((type - 12) / 2))};
  constexpr std::array<int, 10> sizes{0, 1, 2, 3, 4, 6, 8, 8, 0, 0};
  const int size = sizes.at(type);
  const std::uint64_t bits = big_endian(body.take(size));
  if (type == 7) return {0, std::bit_cast<double>(bits), ""};
  const int unused = 64 - 8 * size;
  const std::int64_t integer =
      size == 0 ? (type == 9 ? 1 : 0) : static_cast<std::int64_t>(bits << unused) >> unused;
  return {integer, static_cast<double>(integer), ""};
}

// Leaves in `row` what came before any exception.
void read_row(const PageReader& pages, ByteCursor cell, bool table, SalvagedRow& row) {
  const std::uint64_t size = cell.varint();
  if (table) row.id = static_cast<std::int64_t>(cell.varint());
  const std::string bytes = row_bytes(pages, cell, size, table);
  ByteCursor body(bytes);
  const std::uint64_t header_size = body.varint();
  std::vector<std::uint64_t> types;
  for (ByteCursor header(body.take(header_size - (bytes.size() - body.left())));
       header.left() > 0;) {
    const std::uint64_t type = types.emplace_back(header.varint());
    row.types += type == 0 ? '0' : type < 12 ? 'n' : type % 2 == 1 ? 't' : 'b';
  }
  for (const std::uint64_t type : types) row.values.push_back(value_of(type, body));
}

}  // namespace

void salvage_rows(const PageReader& pages, std::uint32_t count,
                  const std::function<void(const SalvagedRow&)>& visit) {
  // A cache has a map that marks its free pages, whose rows were deleted or have moved.
  const size_t mapped = pages.page_size() / 5;
  std::string map;
  for (std::uint32_t number = 2; number <= count; ++number) {
    const std::string page = pages.page(number);
    const size_t place = (number - 2) % (mapped + 1);
    if (place == 0) map = page;
    if (place == 0 || page.empty() || (page[0] != table_leaf && page[0] != index_leaf) ||
        (!map.empty() && map[5 * (place - 1)] == free_page))
      continue;
    const std::string_view bytes = page;
    const size_t cells = std::min<size_t>(big_endian(bytes.substr(3, 2)), (page.size() - 8) / 2);
    for (size_t k = 0; k < cells; ++k) {
      SalvagedRow row;
      try {
        read_row(pages, ByteCursor(bytes.substr(big_endian(bytes.substr(8 + 2 * k, 2)))),
                 page[0] == table_leaf, row);
      } catch (const std::out_of_range&) {  // the visitor judges what there is
      }
      if (!row.values.empty()) visit(row);
    }
  }
}

}  // namespace rwz::storage
