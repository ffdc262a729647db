// The exceptions that the core throws. Missing a tolerance is not among them: it is a result.
#pragma once

#include <stdexcept>
#include <string_view>

namespace rwz {

/// An option is outside its range. The message names the field, its value and what is allowed.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The computation produced no usable number, as when an unstable scheme overflows.
class NumericalFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The progress callback asked to stop.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

/// Throws InvalidInput("<field> = <value> is not allowed: <rule>").
[[noreturn]] void refuse(std::string_view field, double value, std::string_view rule);

/// Refuses a value outside [low, high], and NaN.
void require_range(std::string_view field, double value, double low, double high);

}  // namespace rwz
