// The tables of a self-force.
#pragma once

#include <string>
#include <vector>

#include "client/output/table_columns.hpp"

namespace rwz::client {

class ForceTables {
 public:
  /// It prints nothing for any other event.
  void print(const v1::Header& header, const v1::Event& event, Page& table);

 private:
  bool rates_shown_ = false;
};

/// Those that a sweep's row has, if any.
Row force_columns(const v1::SweepRow& row);

/// For an encounter's results, which have no place in the rows; none for any other event.
std::vector<std::string> encounter_lines(const v1::Event& event);

}  // namespace rwz::client
