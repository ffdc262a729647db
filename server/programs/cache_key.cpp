#include "server/programs/cache_key.hpp"

#include <fmt/format.h>

#include <array>

namespace rwz::server {
namespace {

const char* precision_part(Precision precision) {
  if (precision == Precision::automatic) return "";
  return precision == Precision::standard ? " precision=double" : " precision=extended";
}

}  // namespace

std::string equation_name(Equation equation) {
  if (equation == Equation::scalar) return "scalar";
  return equation == Equation::polar ? "polar" : "axial";
}

// Numbers are written as the shortest text that reads back exactly. The mode comes last, so that
// one job's entries lie together in the index.
std::string cache_key(const ModeRequest& request) {
  constexpr std::array goals{"flux", "particle", "waveform", "snapshot", "spectrum"};
  const ModeOptions& options = request.options;
  std::string key = fmt::format(
      "v{} {} {} {} tol={}{}{}", solver_version, goals.at(static_cast<size_t>(options.goal)),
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
  return key + fmt::format(" l={} m={}", options.mode.l, options.mode.m);
}

std::string cache_key(const TailOptions& options) {
  return fmt::format("v{} tail {} tau={}{} l={}", solver_version, equation_name(options.equation),
                     options.tau_max, precision_part(options.precision), options.l);
}

}  // namespace rwz::server
