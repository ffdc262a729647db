#include "client/input/orbit_grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "client/input/text_input.hpp"
#include "rwz/errors.hpp"
#include "server/programs/job_size.hpp"

namespace rwz::client {
namespace {

std::vector<double> range_values(const std::string& text) {
  std::vector<double> values;
  std::string_view rest = text;
  for (const std::string& item : take_fields(rest, ',')) {
    std::vector<double> parts;
    std::string_view range = item;
    for (const std::string& part : take_fields(range, ':'))
      parts.push_back(read_number(part).value_or(WrittenNumber{NAN, 0, false}).value);
    if (parts.size() == 1) parts = {parts[0], parts[0], 1};
    const double steps =
        parts.size() == 3 && parts[2] != 0 ? (parts[1] - parts[0]) / parts[2] : NAN;
    if (!(steps >= 0)) {
      throw InvalidInput(
          fmt::format("the range {} is not allowed: it must be a number, or FROM:TO:STEP with a "
                      "step that leads there",
                      item));
    }
    require_few_enough(static_cast<double>(values.size()) + steps);
    values.push_back(parts[0]);
    // Rounding makes 0.1 + 2 × 0.1 the very orbit that typing 0.3 names, with the same cache
    // entries.
    const double scale = std::max(std::abs(parts[0]), std::abs(parts[1]));
    for (int k = 1; k <= steps + 1e-9; ++k) {
      const int decimals = std::max(13 - static_cast<int>(std::floor(std::log10(scale))), 0);
      values.push_back(std::stod(fmt::format("{:.{}f}", parts[0] + k * parts[2], decimals)));
    }
  }
  return values;
}

}  // namespace

void require_few_enough(double rows) {
  if (rows > server::max_sweep_rows) {
    throw InvalidInput(fmt::format("there are more than the limit of {} orbits; split the sweep",
                                   server::max_sweep_rows));
  }
}

v1::SweepSpec orbit_grid(const OrbitRanges& ranges) {
  std::array<std::vector<double>, orbit_names.size()> values;
  double count = 1;
  for (size_t k = 0; k < ranges.size(); ++k) {
    if (!ranges.at(k).empty())
      count *= static_cast<double>((values.at(k) = range_values(ranges.at(k))).size());
  }
  require_few_enough(count);
  v1::SweepSpec sweep;
  for (int index = 0; index < count; ++index) {
    v1::SweepSpec::Row& row = *sweep.add_rows();
    row.set_line(index + 1);
    size_t rest = index;
    for (size_t k = values.size(); k-- > 0;) {
      if (values.at(k).empty()) continue;
      (row.mutable_orbit()->*orbit_names.at(k).set)(values.at(k)[rest % values.at(k).size()]);
      rest /= values.at(k).size();
    }
  }
  return sweep;
}

}  // namespace rwz::client
