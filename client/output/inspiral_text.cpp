#include "client/output/inspiral_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "client/output/orbit_text.hpp"
#include "client/output/records.hpp"

namespace rwz::client {
std::vector<std::string> inspiral_lines(const v1::Inspiral& inspiral,
                                        const v1::InspiralSummary& summary) {
  const auto cycles = [&](double count) {
    return estimate_text(count, summary.phase_error() / (2 * std::numbers::pi));
  };
  // For the numbers that have no error of their own.
  const int digits = static_cast<int>(std::clamp(1 - std::log10(summary.flux_error()), 3.0, 9.0));
  const auto rounded = [&](double value) { return fmt::format("{:.{}g}", value, digits); };
  const std::string end = inspiral.plunges()
                              ? "the crossing of r = 3"
                              : fmt::format("its end at p = {}, e = {}", rounded(summary.final_p()),
                                            rounded(summary.final_e()));
  std::vector<std::string> lines{fmt::format(
      "up to {}: duration = {}, cycles = {}", end,
      estimate_text(summary.duration(), summary.duration_error()), cycles(summary.cycles()))};
  if (summary.has_radial_cycles())
    lines.back() += ", radial cycles = " + cycles(summary.radial_cycles());
  if (summary.has_duration_seconds()) {
    lines.push_back(fmt::format("it lasts {} s, and its orbital frequency goes from {} to {} Hz",
                                rounded(summary.duration_seconds()),
                                rounded(summary.initial_hertz()), rounded(summary.final_hertz())));
  }
  lines.push_back(fmt::format(
      "numerical error, without the model's: {} rad in phi at the end, from the fluxes of {} "
      "geodesics with a relative error of {}",
      error_text(summary.phase_error()), summary.flux_orbits(), error_text(summary.flux_error())));
  if (summary.has_range()) lines.push_back(range_line(summary.range()));
  return lines;
}

std::string peak_line(const v1::WaveformMode& mode) {
  const v1::Peak& peak = mode.peak();
  return fmt::format("peak of the strain of ({},{}): u = {}, amplitude = {}, frequency = {}",
                     mode.l(), mode.m(),
                     peak.at_end() ? fmt::format("{:.12g} (an end of the range)", peak.u())
                                   : estimate_text(peak.u(), peak.error().u()),
                     estimate_text(peak.amplitude(), peak.error().amplitude()),
                     estimate_text(peak.frequency(), peak.error().frequency()));
}

}  // namespace rwz::client
