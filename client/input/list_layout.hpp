// Where an orbit list's header and rows are, and how its lines split into fields.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "client/input/list_header.hpp"
#include "client/input/table_markup.hpp"

namespace rwz::client {

using Fields = std::vector<std::string>;

Fields without_empty_end(Fields fields);

/// A place in a table, which must outlive it.
class Cursor {
 public:
  explicit Cursor(const PlainTable& table) : table_(&table), rest_(table.text) {}

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  /// As the user counts it.
  [[nodiscard]] int line() const { return table_->original_line(line_); }
  [[nodiscard]] std::string_view current() const { return rest_.substr(0, rest_.find('\n')); }
  /// A comment, an empty row or a rule.
  [[nodiscard]] bool skippable() const;
  void next_line();
  Fields take(char delimiter);

 private:
  const PlainTable* table_;
  std::string_view rest_;
  int line_ = 1;
};

struct Layout {
  ListHeader header;
  int header_line = 0;  ///< 0 if --columns named the columns
  bool commented = false;
  Cursor body;
  char delimiter = ' ';  ///< of the rows
  /// The other lines above the rows.
  std::string preamble = {};
};

/// `columns`, if it is not empty, names the first columns whatever the header says. Throws
/// InvalidInput, naming the line.
Layout find_layout(const PlainTable& table, const std::string& columns);

/// The comments that would be rows if their sign were the start of a label, as in "#1,10,0.2".
std::vector<int> commented_rows(const Layout& layout);

/// Calls visit(line, fields) for each row. A header that comes again, as in joined files, is no
/// row. Throws InvalidInput if it names other columns.
void for_each_row(const Layout& layout, const std::function<void(int, Fields&)>& visit);

}  // namespace rwz::client
