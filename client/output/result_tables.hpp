// A job's events as rows and notes, with only the digits that their errors support.
#pragma once

#include "client/output/force_tables.hpp"
#include "client/output/presentation.hpp"

namespace rwz::client {

class ResultTables {
 public:
  /// Without `all_settings`, the header leaves out those that have their usual values.
  ResultTables(Place place, bool all_settings) : place_(place), all_settings_(all_settings) {}

  /// The header must come first.
  void print(const v1::Event& event, Page& page);
  [[nodiscard]] const v1::Header& header() const { return header_; }

 private:
  Place place_;
  bool all_settings_;
  ForceTables forces_;
  v1::Header header_;
};

}  // namespace rwz::client
