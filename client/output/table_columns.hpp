// The kinds of column that results are shown in.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <vector>

#include "client/output/records.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

inline Row operator+(Row left, Row right) {
  left.insert(left.end(), std::move_iterator(right.begin()), std::move_iterator(right.end()));
  return left;
}

/// For a number that has no error and says which row this is, such as a time.
inline Column plain_column(std::string name, double value, Role role = Role::key) {
  return {std::move(name), 12, fmt::format("{:.11g}", value), role};
}
inline Column error_column(double error) { return {"error", 5, error_text(error), Role::joined}; }
inline Column phase_error_column(double error) {
  return {"phase_error", 11, error_text(error), Role::key};
}
inline Column digits_column(std::string name, double value, double error, Role role = Role::value) {
  return {std::move(name), 18, supported_digits(value, error), role};
}
inline Column estimate_column(std::string name, double value, double error) {
  return {std::move(name), 24, estimate_text(value, error)};
}

inline Row complex_columns(const std::string& name, const v1::Complex& value, double error) {
  return {digits_column(name + "_re", value.re(), error),
          digits_column(name + "_im", value.im(), error, Role::joined)};
}
inline Row with_error(const std::string& name, const v1::Complex& value, double error) {
  return complex_columns(name, value, error) + Row{error_column(error)};
}

/// For a glance: few digits, all of them supported, and no error.
inline Column short_column(std::string name, double value, double error) {
  constexpr int digits = 7;
  const bool seen = error == 0 || std::abs(value) > 3 * error;
  return {std::move(name), 14,
          seen ? supported_digits(value, error, digits) : estimate_text(value, error)};
}
/// A word beside a row.
inline Column remark_column(std::string text) { return {"", -1, std::move(text), Role::key}; }

template <class ModeMessage>
Row mode_columns(const ModeMessage& mode) {
  return {{"l", 3, fmt::to_string(mode.l()), Role::key},
          {"m", 4, fmt::to_string(mode.m()), Role::key}};
}

/// At the separatrix dp/dt is absent.
inline Row rate_columns(const v1::SelfForce::Rates& rates, const v1::SelfForce::Rates& errors) {
  Row row{estimate_column("dp/dt", rates.p(), errors.p()),
          estimate_column("de/dt", rates.e(), errors.e())};
  if (!rates.has_p()) row.front().text = "infinite";
  return row;
}

/// A column for each number that `errors` has, with the value of the same name in `values`.
inline Row estimate_columns(const Message& values, const Message& errors,
                            Column (*column)(std::string, double, double) = estimate_column) {
  std::vector<const FieldDescriptor*> fields;
  errors.GetReflection()->ListFields(errors, &fields);
  Row row;
  for (const FieldDescriptor* field : fields) {
    const double value = values.GetReflection()->GetDouble(
        values, values.GetDescriptor()->FindFieldByName(field->name()));
    row.push_back(column(std::string(field->name()), value,
                         errors.GetReflection()->GetDouble(errors, field)));
  }
  return row;
}

}  // namespace rwz::client
