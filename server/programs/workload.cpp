#include "server/programs/workload.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <string>
#include <tuple>

#include "server/programs/stored_result.hpp"

namespace rwz::server {
namespace {

constexpr size_t sampled_modes = 24;
constexpr size_t most_groups = 128;
constexpr size_t rows_per_group = 3;

// CPU seconds, fitted to tests/bench/estimates.py: to queue, store and send a mode; and to read one
// at one time, on a steady orbit and on another.
constexpr double mode_seconds = 4e-5;
constexpr double steady_reading_seconds = 3e-6;
constexpr double moving_reading_seconds = 5e-6;

// Rows with the same cost about the same. An orbit's cost changes fastest near e = 0 and 1, and
// near E = 1, so the logarithms of the distances from both are rounded, to steps of `coarseness`.
std::vector<int> likeness(const v1::SweepSpec::Row& row, double coarseness) {
  const v1::Orbit& orbit = row.orbit();
  int highest = 0;
  for (const v1::Mode& mode : row.modes()) highest = std::max(highest, mode.l());
  std::vector<int> key{row.problem().empty() ? 0 : 1};
  for (const double value :
       {orbit.radius(), orbit.p(), orbit.e(), orbit.energy(), orbit.angular_momentum(),
        orbit.periastron(), orbit.apastron(), orbit.velocity(), orbit.impact_parameter(),
        static_cast<double>(row.modes_size()), static_cast<double>(highest)}) {
    const double size = std::isfinite(value) ? std::abs(value) : 0;
    const double distance = size < 1 ? size / (1 - size) : size - 1;
    key.push_back(size == 0 ? 0 : size < 1 ? 1 : 2);
    key.push_back(
        static_cast<int>(std::floor(std::log(std::clamp(distance, 1e-4, 1e6)) / coarseness)));
  }
  return key;
}

struct RowGroup {
  double count = 0;
  std::map<size_t, size_t> chosen;  // rows by their hashes, of which the lowest are kept
};

}  // namespace

Workload modes_workload(std::vector<Mode> modes,
                        const std::function<ModeRequest(const Mode&)>& request) {
  std::ranges::sort(modes, {},
                    [](const Mode& mode) { return std::tuple(mode.l, std::abs(mode.m)); });
  const auto count = static_cast<double>(modes.size());
  Workload total{std::ssize(modes), count, count * mode_seconds, 0};
  if (!modes.empty()) validate(request(modes.back()).options);
  const size_t samples = std::min(modes.size(), sampled_modes);
  const double stride = count / static_cast<double>(samples);
  for (size_t k = 0; k < samples; ++k) {
    // The offsets keep the sample from falling in step with m.
    const auto turn = static_cast<double>(k);
    const double offset = std::fmod(0.5 + turn * std::numbers::phi, 1);
    const ModeOptions options =
        request(modes.at(static_cast<size_t>((turn + offset) * stride))).options;
    validate(options);
    total.add({.seconds = estimated_seconds(options), .bytes = stored_bytes(options)}, stride);
  }
  return total;
}

double seconds_of(const ModeRequest& mode) {
  return estimated_seconds(mode.options) + mode_seconds;
}

double reading_seconds(const Orbit& orbit, double modes, double times) {
  return modes * times *
         (orbit.course().steady() ? steady_reading_seconds : moving_reading_seconds);
}

Workload rows_workload(size_t count, const std::function<v1::SweepSpec::Row(size_t)>& row,
                       const std::function<Workload(const v1::SweepSpec::Row&)>& workload) {
  std::map<std::vector<int>, RowGroup> groups;
  for (int round = 0; round == 0 || (groups.size() > most_groups && round < 8); ++round) {
    const double coarseness = std::ldexp(0.25, round);
    groups.clear();
    for (size_t index = 0; index < count; ++index) {
      v1::SweepSpec::Row own = row(index);
      own.clear_line();
      own.clear_labels();
      RowGroup& group = groups[likeness(own, coarseness)];
      ++group.count;
      group.chosen.emplace(std::hash<std::string>()(own.SerializeAsString()), index);
      if (group.chosen.size() > rows_per_group) group.chosen.erase(std::prev(group.chosen.end()));
    }
  }
  Workload total{.units = static_cast<std::int64_t>(count)};
  for (const auto& [key, group] : groups) {
    for (const auto& [hash, index] : group.chosen)
      total.add(workload(row(index)), group.count / static_cast<double>(group.chosen.size()));
  }
  return total;
}

}  // namespace rwz::server
