// A list of messages on stdout, as they come.
#pragma once

#include <fmt/chrono.h>

#include <cstdint>
#include <ctime>
#include <string>
#include <utility>

#include "client/output/records.hpp"
#include "server/support/terminal.hpp"

namespace rwz::client {

class Listing {
 public:
  /// In JSON the list is the document's one key, `name`.
  Listing(std::string name, Format format) : name_(std::move(name)), format_(format) {}

  /// A table shows `row`; the other formats show the message's wanted fields.
  void add(const Message& message, const std::vector<Column>& row, const FieldFilter& wanted = {}) {
    if (format_ == Format::table) table_.write(row);
    if (format_ == Format::json) {
      fmt::print("{}\n  {{{}}}", count_ == 0 ? fmt::format("{{\"{}\": [", name_) : ",",
                 json_members(message, wanted));
    }
    if (format_ == Format::csv) {
      std::vector<Cell> cells;
      flatten(message, cells, wanted, true);
      csv_.write(cells);
    }
    ++count_;
  }

  void finish() {
    table_.flush();
    if (format_ == Format::json)
      fmt::print("{}]}}\n", count_ == 0 ? fmt::format("{{\"{}\": [", name_) : "\n");
    if (format_ == Format::table && count_ == 0) server::tell("No {}.", name_);
  }

 private:
  std::string name_;
  Format format_;
  TableWriter table_;
  CsvWriter csv_;
  std::int64_t count_ = 0;
};

/// In the local time zone.
inline std::string date_text(std::int64_t seconds) {
  constexpr std::int64_t year_9999 = 253'370'764'800;
  const std::time_t time = seconds;
  std::tm local{};
  if (seconds <= 0 || seconds >= year_9999 || localtime_r(&time, &local) == nullptr) return "";
  return fmt::format("{:%Y-%m-%d %H:%M}", local);
}

}  // namespace rwz::client
