#include "client/input/orbit_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "client/input/text_input.hpp"
#include "rwz/errors.hpp"
#include "server/programs/job_size.hpp"

namespace rwz::client {
namespace {

[[noreturn]] void refuse_range(const std::string& item, const std::string& rule) {
  throw InvalidInput(fmt::format("the range {} is not allowed: {}", item, rule));
}

void require_short(const std::string& item, double count) {
  if (count > server::max_sweep_rows)
    refuse_range(item, fmt::format("it passes the limit of {} values", server::max_sweep_rows));
}

// Rounding makes 0.1 + 2 × 0.1 the very orbit that typing 0.3 names, with the same cache entries.
double rounded(double value, double scale) {
  const int decimals = std::max(13 - static_cast<int>(std::floor(std::log10(scale))), 0);
  return std::stod(fmt::format("{:.{}f}", value, decimals));
}

void add_stepped(const std::string& item, std::vector<double> parts, std::vector<double>& values) {
  if (parts.size() == 1) parts = {parts[0], parts[0], 1};
  const double steps = parts.size() == 3 && parts[2] != 0 ? (parts[1] - parts[0]) / parts[2] : NAN;
  if (!(steps >= 0)) {
    refuse_range(item,
                 "it must be a number, FROM:TO:STEP with a step that leads there, or "
                 "SPACING:FROM:TO:COUNT with the spacing linear, log, chebyshev or log-chebyshev");
  }
  require_short(item, static_cast<double>(values.size()) + steps);
  values.push_back(parts[0]);
  const double scale = std::max(std::abs(parts[0]), std::abs(parts[1]));
  for (int k = 1; k <= steps + 1e-9; ++k) values.push_back(rounded(parts[0] + k * parts[2], scale));
}

// Both ends are among the points. Chebyshev's are the extrema of his polynomial, so 2n − 1 of them
// include the n.
void add_spaced(const std::string& item, const std::string& spacing,
                const std::vector<double>& parts, std::vector<double>& values) {
  if (parts.size() != 3 || !std::isfinite(parts[0] + parts[1]) || parts[0] == parts[1] ||
      !(parts[2] >= 2) || parts[2] != std::floor(parts[2]))
    refuse_range(item,
                 "it must be SPACING:FROM:TO:COUNT, with two different ends and at least 2 points");
  const bool logarithmic = spacing.starts_with("log");
  if (logarithmic && !(parts[0] > 0 && parts[1] > 0))
    refuse_range(item, "both ends of a logarithmic one must be above 0");
  require_short(item, static_cast<double>(values.size()) + parts[2]);
  values.push_back(parts[0]);
  for (int k = 1; k < parts[2] - 1; ++k) {
    long double place = k / (parts[2] - 1.0L);
    if (spacing.ends_with("chebyshev"))
      place = std::pow(std::sin(std::numbers::pi_v<long double> / 2 * place), 2);
    const long double from = parts[0];
    const auto value = static_cast<double>(logarithmic ? from * std::pow(parts[1] / from, place)
                                                       : from + (parts[1] - from) * place);
    values.push_back(
        rounded(value, logarithmic ? value : std::max(std::abs(parts[0]), std::abs(parts[1]))));
  }
  values.push_back(parts[1]);
}

}  // namespace

std::vector<double> range_values(const std::string& text) {
  std::vector<double> values;
  std::string_view rest = text;
  for (const std::string& item : take_fields(rest, ',')) {
    std::string_view range = item;
    const std::vector<std::string> fields = take_fields(range, ':');
    const std::string spacing = fields.empty() ? "" : lower_case(fields.front());
    const bool spaced = spacing == "linear" || spacing == "log" || spacing == "chebyshev" ||
                        spacing == "log-chebyshev";
    std::vector<double> parts;
    for (size_t k = spaced ? 1 : 0; k < fields.size(); ++k)
      parts.push_back(read_number(fields[k]).value_or(WrittenNumber{NAN, 0, false}).value);
    spaced ? add_spaced(item, spacing, parts, values) : add_stepped(item, parts, values);
  }
  return values;
}

void require_few_enough(double rows) {
  if (rows > server::max_sweep_rows) {
    throw InvalidInput(fmt::format("there are more than the limit of {} orbits; split the sweep",
                                   server::max_sweep_rows));
  }
}

v1::SweepSpec orbit_grid(const std::vector<AxisRange>& axes) {
  v1::SweepSpec sweep;
  double count = 1;
  for (const auto& [name, range] : axes) {
    const std::vector<double> values = range_values(range);
    v1::Axis& axis = *sweep.add_axes();
    axis.set_name(name);
    axis.mutable_values()->Add(values.begin(), values.end());
    count *= static_cast<double>(values.size());
  }
  require_few_enough(count);
  for (int index = 0; index < count; ++index) {
    v1::SweepSpec::Row& row = *sweep.add_rows();
    row.set_line(index + 1);
    int rest = index;
    for (auto axis = sweep.axes().rbegin(); axis != sweep.axes().rend(); ++axis) {
      v1::Orbit::GetReflection()->SetDouble(row.mutable_orbit(),
                                            v1::Orbit::descriptor()->FindFieldByName(axis->name()),
                                            axis->values(rest % axis->values_size()));
      rest /= axis->values_size();
    }
  }
  return sweep;
}

}  // namespace rwz::client
