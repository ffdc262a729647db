// The kinds of column that results are shown in.
#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

#include "client/output/records.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

using Row = std::vector<Column>;

inline Row operator+(Row left, Row right) {
  left.insert(left.end(), std::move_iterator(right.begin()), std::move_iterator(right.end()));
  return left;
}

/// For a number that has no error, such as a time.
inline Column plain_column(std::string name, double value) {
  return {std::move(name), 12, fmt::format("{:.11g}", value)};
}
inline Column error_column(double error) { return {"error", 5, error_text(error)}; }
inline Column phase_error_column(double error) { return {"phase_error", 11, error_text(error)}; }
inline Column digits_column(std::string name, double value, double error) {
  return {std::move(name), 18, supported_digits(value, error)};
}
inline Column estimate_column(std::string name, double value, double error) {
  return {std::move(name), 24, estimate_text(value, error)};
}

inline Row complex_columns(const std::string& name, const v1::Complex& value, double error) {
  return {digits_column(name + "_re", value.re(), error),
          digits_column(name + "_im", value.im(), error)};
}

template <class ModeMessage>
Row mode_columns(const ModeMessage& mode) {
  return {{"l", 3, fmt::to_string(mode.l())}, {"m", 4, fmt::to_string(mode.m())}};
}

/// A column for each number that `errors` has, with the value of the same name in `values`.
inline Row estimate_columns(const Message& values, const Message& errors) {
  std::vector<const FieldDescriptor*> fields;
  errors.GetReflection()->ListFields(errors, &fields);
  Row row;
  for (const FieldDescriptor* field : fields) {
    const double value = values.GetReflection()->GetDouble(
        values, values.GetDescriptor()->FindFieldByName(field->name()));
    row.push_back(
        estimate_column(field->name(), value, errors.GetReflection()->GetDouble(errors, field)));
  }
  return row;
}

}  // namespace rwz::client
