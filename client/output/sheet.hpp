// A table that is held back until it is whole, so that it can be made to fit a terminal.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "client/output/page.hpp"

namespace rwz::client {

class Sheet {
 public:
  /// Which rows stand for a table that has too many.
  enum class Choice {
    ends,    ///< the first few and the last few
    spread,  ///< evenly spaced ones from the first on, and the last
  };

  /// It shows no more than `most_rows`, and holds a few times as many.
  Sheet(size_t most_rows, Choice choice) : most_rows_(most_rows), choice_(choice) {}

  /// Whether a row has the columns of those so far.
  [[nodiscard]] bool takes(const Row& row) const;
  void add(const Row& row);
  [[nodiscard]] size_t count() const { return count_; }

  struct Text {
    std::string lines;
    bool whole = true;  ///< whether it has every row and column
  };
  /// Columns that do not fit side by side go into further tables below. Past the first
  /// `least_tables`, those are left out if the rows of all would be more than `most_rows`.
  [[nodiscard]] Text text(int width, size_t least_tables) const;

 private:
  /// An empty row stands for those left out.
  [[nodiscard]] std::vector<Row> shown() const;

  size_t most_rows_;
  Choice choice_;
  std::vector<Row> rows_;
  Row last_;
  size_t count_ = 0;
  size_t stride_ = 1;  // between the rows that are held
};

}  // namespace rwz::client
