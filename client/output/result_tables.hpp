// A job's events as rows and notes, with only the digits that their errors support.
#pragma once

#include "client/output/force_tables.hpp"
#include "client/output/presentation.hpp"

namespace rwz::client {

class ResultTables {
 public:
  explicit ResultTables(Place place) : place_(place) {}

  /// The header must come first.
  void print(const v1::Event& event, Page& page);
  [[nodiscard]] const v1::Header& header() const { return header_; }

 private:
  Place place_;
  ForceTables forces_;
  v1::Header header_;
};

}  // namespace rwz::client
