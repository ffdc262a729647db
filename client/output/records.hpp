// Rows of cells on stdout, as CSV or as an aligned table.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/output/fields.hpp"
#include "client/output/presentation.hpp"
#include "client/output/sheet.hpp"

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

/// Every row, on stdout. The heading is printed again when the columns change. A pipe gets each row
/// as it comes, in columns of fixed width; a terminal gets many at a time, made to fit.
class TableWriter final : public Page {
 public:
  TableWriter() = default;
  ~TableWriter() override { flush(); }
  TableWriter(const TableWriter&) = delete;
  TableWriter& operator=(const TableWriter&) = delete;

  void write(const Row& row) override;
  void note(const std::string& text) override;
  /// Prints the rows that are held back.
  void flush();

 private:
  int width_ = server::terminal_width(stdout);
  std::optional<Sheet> held_;
  bool begun_ = false;  // whether a terminal has had a table
  Row columns_;         // of which heading_ was made
  std::string heading_;
  std::string text_;  // kept for its memory
};

/// A name in a column of this width and its value, unless that is empty.
void print_fact(const std::string& name, int name_width, const std::string& value);
inline constexpr int record_name_width = 18;

/// A message that is a command's whole answer.
void print_record(const Message& message, Format format, const FieldFilter& wanted = {});

/// The digits of `value` that lie above its error, in scientific notation; "0" if it is not three
/// times that. It gives no more than `most` digits.
std::string supported_digits(double value, double error, int most = 16);
/// One digit, rounded up.
std::string error_text(double error);
/// Both, with what the digits leave out added to the error; or a bound if the value is lost in it.
std::string estimate_text(double value, double error);
/// An error of each of these values, with the most that their digits leave out.
std::string shown_error(std::initializer_list<double> values, double error);

}  // namespace rwz::client
