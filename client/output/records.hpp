// Rows of cells on stdout, as CSV or as an aligned table.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/output/fields.hpp"
#include "client/output/presentation.hpp"

namespace rwz::client {

/// As it is. A failure shows when stdout is flushed.
void print_text(std::string_view text);

/// The first row decides the columns. A later one leaves empty those that it lacks.
class CsvWriter {
 public:
  void write(const std::vector<Cell>& row);

 private:
  std::vector<std::string> columns_;
};

struct Column {
  std::string name;
  int width;  ///< negative to align left
  std::string text;
};

/// Rows come one at a time, so widths are fixed. The heading is printed again when the columns
/// change.
class TableWriter {
 public:
  void write(const std::vector<Column>& row);

 private:
  std::vector<Column> columns_;  // of which heading_ was made
  std::string heading_;
  std::string text_;  // kept for its memory
};

/// A message that is a command's whole answer.
void print_record(const Message& message, Format format);

/// The digits of `value` that lie above its error, in scientific notation; "0" if it is not three
/// times that.
std::string supported_digits(double value, double error);
/// One digit, rounded up.
std::string error_text(double error);
/// Both, with what the digits leave out added to the error; or a bound if the value is lost in it.
std::string estimate_text(double value, double error);

}  // namespace rwz::client
