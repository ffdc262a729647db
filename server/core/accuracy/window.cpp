#include "server/core/accuracy/window.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rwz/errors.hpp"
#include "server/core/measure/demands.hpp"
#include "server/core/measure/radiated.hpp"

namespace rwz {
namespace {

// A window for signals goes beyond the usual one by a power of two, and at least by this much.
constexpr double least_overhang = 256;

void require_within_reach(const Course& course, const Interval& times) {
  for (const auto& [field, time] : {std::pair("from", times.from), {"to", times.to}}) {
    if (time >= course.reach.from && time <= course.reach.to) continue;
    refuse(field, time,
           fmt::format("this orbit can be followed for retarded times from {:.9g} to {:.9g}",
                       course.reach.from, course.reach.to));
  }
}

}  // namespace

Interval slices_needed(const ModeOptions& options) {
  const Demands demands = demands_of(options);
  if (demands.slice) return {options.times.front(), options.times.front()};
  const Interval window = window_of(options);
  const double more = demands.spectrum ? taper_reach : 0;
  return {(window.from - more) / 4, (window.to + more) / 4};
}

void validate_window(const ModeOptions& options) {
  const Course& course = options.orbit.course();
  if (!course.windowed()) {
    if (!options.window) return;
    throw InvalidInput(
        "a range of time for totals applies only to --isco and --trajectory: a bound orbit's are "
        "means, and an unbound one's are over all time");
  }
  for (const double tau : options.times) require_within_reach(course, {4 * tau, 4 * tau});
  const Interval window = window_of(options);
  require_within_reach(course, window);
  if (!(window.to > window.from))
    refuse("to", window.to, fmt::format("it must be later than from = {}", window.from));
}

Interval window_round(const Orbit& orbit, const Interval& times) {
  const Course& course = orbit.course();
  require_within_reach(course, times);
  const auto overhang = [](double needed) {
    return std::exp2(std::ceil(std::log2(std::max(needed, least_overhang))));
  };
  return {std::max(course.usual.from - overhang(course.usual.from - times.from), course.reach.from),
          std::min(course.usual.to + overhang(times.to - course.usual.to), course.reach.to)};
}

}  // namespace rwz
