#include "server/core/accuracy/window.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/core/measure/demands.hpp"
#include "server/core/measure/radiated.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// A window for signals goes beyond the usual one by a power of two, and at least by this much.
constexpr double least_overhang = 256;
constexpr double least_segment = 64;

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

ModeOptions narrowed(ModeOptions options) {
  if (options.orbit.inspiral() != nullptr)
    options.orbit = Orbit(options.orbit.worldline().part(slices_needed(options)));
  return options;
}

std::vector<Interval> segment_windows(const ModeOptions& options) {
  const Demands demands = demands_of(options);
  if (options.orbit.inspiral() == nullptr || demands.slice || demands.spectrum) return {};
  std::vector<Interval> windows{window_of(options)};
  for (const double edge : options.orbit.worldline().edges()) {
    if (edge > windows.back().from + least_segment && edge < windows.back().to - least_segment)
      windows.push_back({edge, std::exchange(windows.back().to, edge)});
  }
  return windows;
}

void require_one_segment(const ModeOptions& options) {
  if (options.orbit.inspiral() == nullptr) return;
  const auto [first, last] = slices_needed(options);
  const auto radians =
      static_cast<double>(std::abs(options.orbit.at(last).phi - options.orbit.at(first).phi));
  if (radians <= limits::max_segment_radians) return;
  throw InvalidInput(fmt::format(
      "this range holds about {:.3g} radians of the inspiral, and one evolution may have {:g}; {}",
      radians, limits::max_segment_radians,
      demands_of(options).spectrum ? "shorten it with --u-from and --u-to"
                                   : "solve each of its segment_windows()"));
}

void validate_window(const ModeOptions& options) {
  const Course& course = options.orbit.course();
  if (!course.windowed()) {
    if (!options.window) return;
    throw InvalidInput(
        "a range of time for totals applies only to --isco, --trajectory and --mass-ratio: a bound "
        "orbit's are "
        "means, and an unbound one's are over all time");
  }
  for (const double tau : options.times) require_within_reach(course, {4 * tau, 4 * tau});
  const Interval window = window_of(options);
  require_within_reach(course, window);
  if (!(window.to > window.from))
    refuse("to", window.to, fmt::format("it must be later than from = {}", window.from));
  if (demands_of(options).spectrum) require_one_segment(options);
}

Interval window_round(const Orbit& orbit, const Interval& times) {
  const Course& course = orbit.course();
  require_within_reach(course, times);
  const auto overhang = [](double needed) {
    return std::exp2(std::ceil(std::log2(std::max(needed, least_overhang))));
  };
  Interval window{
      std::max(course.usual.from - overhang(course.usual.from - times.from), course.reach.from),
      std::min(course.usual.to + overhang(times.to - course.usual.to), course.reach.to)};
  if (!course.segmented) return window;
  window = {std::floor(window.from), std::ceil(window.to)};
  const std::span<const double> edges = orbit.worldline().edges();
  const auto next = std::ranges::upper_bound(edges, times.from);
  if (next != edges.begin()) window.from = *std::prev(next);
  if (const auto last = std::lower_bound(next, edges.end(), times.to); last != edges.end())
    window.to = *last;
  return window;
}

}  // namespace rwz
