#include "client/output/inspiral_text.hpp"

#include <fmt/core.h>

#include <numbers>

#include "client/output/orbit_text.hpp"
#include "client/output/records.hpp"

namespace rwz::client {
namespace {

std::string ending_line(const v1::Inspiral& inspiral, const v1::InspiralSummary& summary) {
  if (inspiral.plunges()) return "that is up to the crossing of r = 3; the ringdown follows";
  return fmt::format(
      "it ends at p = {:.6g}, e = {:.6g}, where p - 6 - 2e = {:.6g} is left to the separatrix; "
      "--trajectory takes it further",
      summary.final_p(), summary.final_e(), inspiral.separatrix_offset());
}

}  // namespace

std::vector<std::string> inspiral_lines(const v1::Inspiral& inspiral,
                                        const v1::InspiralSummary& summary) {
  std::string length = fmt::format(
      "duration = {} M, cycles = {}", estimate_text(summary.duration(), summary.duration_error()),
      estimate_text(summary.cycles(), summary.phase_error() / (2 * std::numbers::pi)));
  if (summary.has_radial_cycles())
    length += fmt::format(", radial cycles = {:.6g}", summary.radial_cycles());
  std::vector<std::string> lines{length, ending_line(inspiral, summary)};
  if (summary.has_duration_seconds()) {
    lines.push_back(
        fmt::format("it lasts {:.6g} s, and its orbital frequency goes from {:.6g} to {:.6g} Hz",
                    summary.duration_seconds(), summary.initial_hertz(), summary.final_hertz()));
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
                     mode.l(), mode.m(), estimate_text(peak.u(), peak.error().u()),
                     estimate_text(peak.amplitude(), peak.error().amplitude()),
                     estimate_text(peak.frequency(), peak.error().frequency()));
}

}  // namespace rwz::client
