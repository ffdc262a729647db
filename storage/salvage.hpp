// Every row that can still be read in a damaged SQLite file. Each page is read by itself, so the
// loss of one that leads to others loses nothing more. For use inside storage/ only.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "storage/page_reader.hpp"

namespace rwz::storage {

struct SalvagedRow {
  struct Value {
    std::int64_t integer = 0;
    double real = 0;  ///< also for an integer
    std::string bytes;
  };
  std::int64_t id = 0;  ///< 0 in an index
  /// A letter for each column: '0' for null, 'n' for a number, 't' for text and 'b' for a blob.
  std::string types;
  /// Fewer than the columns, if the rest were on a page that is lost.
  std::vector<Value> values;

  [[nodiscard]] bool whole() const { return values.size() == types.size(); }
};

/// Visits the rows of tables and indices in the first `count` pages.
void salvage_rows(const PageReader& pages, std::uint32_t count,
                  const std::function<void(const SalvagedRow&)>& visit);

}  // namespace rwz::storage
