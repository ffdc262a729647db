// A few rows that stand for a part of a job's results, and the notes that go with them.
#pragma once

#include <string>
#include <vector>

#include "client/output/sheet.hpp"

namespace rwz::client {

class Excerpt final : public Page {
 public:
  /// These are as for Sheet.
  explicit Excerpt(size_t most_rows, Sheet::Choice choice = Sheet::Choice::ends,
                   size_t least_tables = 1)
      : most_rows_(most_rows), choice_(choice), least_tables_(least_tables) {}

  void write(const Row& row) override {
    for (Sheet& sheet : sheets_) {
      if (sheet.takes(row)) return sheet.add(row);
    }
    sheets_.emplace_back(most_rows_, choice_).add(row);
  }
  void note(const std::string& text) override { notes.push_back(text); }

  /// Each table after an empty line.
  [[nodiscard]] Sheet::Text tables(int width) const {
    Sheet::Text all;
    for (const Sheet& sheet : sheets_) {
      const Sheet::Text own = sheet.text(width, least_tables_);
      all.lines += "\n" + own.lines;
      all.whole = all.whole && own.whole;
    }
    return all;
  }

  std::vector<std::string> notes;

 private:
  size_t most_rows_;
  Sheet::Choice choice_;
  size_t least_tables_;
  std::vector<Sheet> sheets_;
};

}  // namespace rwz::client
