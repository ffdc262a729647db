#include "server/programs/cache_key.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <charconv>

namespace rwz::server {
namespace {

const char* precision_part(Precision precision) {
  if (precision == Precision::automatic) return "";
  return precision == Precision::standard ? " precision=double" : " precision=extended";
}

// The number that follows `name` in a key.
double number_in(std::string_view key, std::string_view name, double otherwise) {
  if (const size_t at = key.find(name); at != std::string_view::npos)
    std::from_chars(key.data() + at + name.size(), key.data() + key.size(), otherwise);
  return otherwise;
}

// For the part of a key after its version.
int earliest_right_version(std::string_view rest) {
  // Version 1 could take a moving particle's noise for a wave, and its snapshots' errors could be
  // too small. The rest of its circular orbits was right, and so were its tails and its limits at a
  // particle on a bound orbit, but for the round-off of the lowest l. All of version 2 is right. It
  // had no windowed orbits.
  const bool circular = rest.find(" r=") != std::string_view::npos;
  const bool particle = rest.starts_with("particle ");
  const double l = number_in(rest, " l=", 0);
  const bool tight = number_in(rest, " tol=", 0) < 1e-10;
  const bool rounded =
      (tight && l <= (particle ? 0 : 4)) || (l == 0 && rest.starts_with("waveform "));
  const bool sound =
      (circular && !rest.starts_with("snapshot ")) || (particle && number_in(rest, " e=", 1) < 1);
  const bool right = rest.starts_with("tail ") || (sound && !rounded);
  static_assert(solver_version == 3, "say which earlier results the new solver still serves");
  const bool windowed = rest.find(" isco ") != std::string_view::npos ||
                        rest.find(" trajectory=") != std::string_view::npos ||
                        rest.find(" nu=") != std::string_view::npos;
  return windowed ? 3 : right ? 1 : 2;
}

std::string with_version(const std::string& rest) {
  return fmt::format("v{} {}", earliest_right_version(rest), rest);
}

}  // namespace

int key_version(std::string_view key) {
  int version = 0;
  if (key.starts_with('v')) std::from_chars(key.data() + 1, key.data() + key.size(), version);
  return version;
}

bool is_superseded(std::string_view key) {
  return key_version(key) < earliest_right_version(key.substr(key.find(' ') + 1));
}

std::string equation_name(Equation equation) {
  if (equation == Equation::scalar) return "scalar";
  return equation == Equation::polar ? "polar" : "axial";
}

// Numbers are written as the shortest text that reads back exactly. The mode comes last, so that
// one job's entries lie together in the index.
std::string cache_key(const ModeRequest& request) {
  constexpr std::array goals{"flux", "particle", "waveform", "snapshot", "spectrum"};
  const ModeOptions& options = request.options;
  std::string key =
      fmt::format("{} {} {} tol={}{}{}", goals.at(static_cast<size_t>(options.goal)),
                  options.mode.field == Field::gravity ? "gravity" : "scalar", request.orbit_key,
                  options.tolerance, options.scope == Scope::mode ? " scope=mode" : "",
                  precision_part(options.precision));
  const Scheme& scheme = options.scheme;
  if (scheme.grid) key += " grid=" + grid_name(*scheme.grid);
  if (scheme.nodes) key += fmt::format(" nodes={}", *scheme.nodes);
  if (scheme.jumps) key += fmt::format(" jumps={}", *scheme.jumps);
  if (scheme.order) key += fmt::format(" order={}", *scheme.order);
  if (scheme.step) key += fmt::format(" step={}", *scheme.step);
  if (options.initial_data == InitialData::zero) key += fmt::format(" zero={}", options.tau_max);
  if (!options.times.empty()) key += fmt::format(" times={}", fmt::join(options.times, ","));
  if (const Sampling& sampling = options.sampling; sampling.count > 0) {
    key += fmt::format(" samples={},{},{}", sampling.from, sampling.step, sampling.count);
  }
  if (options.window) key += fmt::format(" window={},{}", options.window->from, options.window->to);
  return with_version(key + fmt::format(" l={} m={}", options.mode.l, options.mode.m));
}

std::string cache_key(const TailOptions& options) {
  return with_version(fmt::format("tail {} tau={}{} l={}", equation_name(options.equation),
                                  options.tau_max, precision_part(options.precision), options.l));
}

}  // namespace rwz::server
