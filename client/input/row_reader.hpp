// From the fields of one row to its orbit and its labels. It guesses at nothing.
#pragma once

#include <string>
#include <vector>

#include "client/input/list_layout.hpp"
#include "rwz/v1/spec.pb.h"

namespace rwz::client {

class RowReader {
 public:
  /// It looks through all rows first, since what one column or one number means can depend on the
  /// others. Throws InvalidInput if there are too many.
  explicit RowReader(const Layout& layout);

  /// What each column is read as.
  [[nodiscard]] const ListHeader& header() const { return header_; }

  [[nodiscard]] bool has_decimal_commas() const { return commas_; }

  /// Whether a column comes back as a label. One with no name and no content does not.
  [[nodiscard]] bool is_shown(size_t column) const;

  /// A row that cannot be read gets a `problem`, and no orbit.
  void read(Fields& fields, v1::SweepSpec::Row& row) const;

 private:
  /// What a column holds, in the rows that have every field.
  struct Contents {
    int numbers = 0, texts = 0;
    bool negative = false, fractional = false;
    bool counts = true;  ///< each number is one more than the last
    double last = 0;
  };

  void survey(const Fields& fields);
  void settle_by_values();
  void close_gaps(Fields& fields) const;
  /// These return the row's problem, if it has one.
  [[nodiscard]] std::string line_up(Fields& fields) const;
  [[nodiscard]] std::string read_field(size_t column, const std::string& text,
                                       v1::Orbit& orbit) const;

  ListHeader header_;
  char delimiter_;
  std::vector<Contents> contents_;
  // The decimal marks that the list uses beyond doubt.
  bool points_ = false;
  bool commas_ = false;
};

}  // namespace rwz::client
