#include "server/programs/orbit_fluxes.hpp"

#include <fmt/core.h>

#include <set>

#include "rwz/limits.hpp"
#include "server/programs/messages.hpp"

namespace rwz::server {
namespace {

std::int64_t count_to(Field field, int lmax) {
  return ((lmax + 1) * (lmax + 2) - lowest_l(field) * (lowest_l(field) + 1)) / 2;
}

// While l is open, a mode queued ahead may turn out not to be needed.
size_t window_for(const Run& run, const Request& request, const Orbit& orbit) {
  const bool cheap = orbit.course().steady() && !request.from_zero();
  if (!request.modes.empty()) return ModeQueue::full_window(run);
  return (cheap ? 32 : 1) + 2 * static_cast<size_t>(run.threads());
}

Request selecting(Request request) {
  request.scheme = {};
  request.initial_data = InitialData::steady;
  request.scope = Scope::total;
  return request;
}

}  // namespace

std::vector<Mode> expected_modes(const Request& request, const Orbit& orbit) {
  if (!request.modes.empty()) return request.modes;
  return modes_between(request.field, lowest_l(request.field),
                       FluxSum(orbit, request.field, request.tolerance).expected_lmax());
}

OrbitFluxes::OrbitFluxes(Run& run, const Request& request, NamedOrbit orbit)
    : request_(request),
      orbit_(std::move(orbit)),
      sum_(orbit_.orbit, request.field, request.tolerance),
      upcoming_{request.field, lowest_l(request.field), 0},
      queue_(
          run, [this] { return next_request(); }, window_for(run, request, orbit_.orbit)) {
  queue_.fill();
}

std::optional<ModeRequest> OrbitFluxes::next_request() {
  if (!request_.modes.empty()) {
    if (queued_ == request_.modes.size()) return std::nullopt;
    return request_.mode_request(orbit_, request_.modes[queued_++], Goal::fluxes);
  }
  const Mode mode = upcoming_;
  if (mode.l > limits::max_l) return std::nullopt;
  upcoming_ =
      mode.m < mode.l ? Mode{mode.field, mode.l, mode.m + 1} : Mode{mode.field, mode.l + 1, 0};
  return request_.mode_request(orbit_, mode, Goal::fluxes);
}

Fluxes OrbitFluxes::take(const Mode& mode, Verdict& verdict, const Sink& sink, std::int64_t total) {
  const SolvedMode solved = queue_.next();
  verdict.add(mode, solved.solution);
  v1::ModeFlux message;
  set_mode(message, mode);
  set_fluxes(message, solved.solution.fluxes, orbit());
  solved.describe(message);
  sink(std::move(message), ++done_, total);
  return solved.solution.fluxes;
}

v1::TotalFlux OrbitFluxes::collect(Verdict& verdict, const Sink& sink) {
  v1::TotalFlux message;
  std::set<std::pair<int, int>> counted;
  for (const Mode& mode : request_.modes) {
    const Fluxes fluxes = take(mode, verdict, sink, std::ssize(request_.modes));
    if (counted.emplace(mode.l, std::abs(mode.m)).second) accumulate(total_, fluxes);
    message.set_lmax(std::max(message.lmax(), mode.l));
  }
  if (request_.modes.empty()) {
    const Field field = request_.field;
    for (int l = lowest_l(field); l <= limits::max_l && !sum_.converged(); ++l) {
      Fluxes term;
      for (const Mode& mode : modes_between(field, l, l)) {
        accumulate(term,
                   take(mode, verdict, sink, count_to(field, std::max(l, sum_.expected_lmax()))));
      }
      sum_.add(term);
      accumulate(total_, term);
      message.set_lmax(l);
    }
    const Fluxes remainder = sum_.remainder();
    set_fluxes(*message.mutable_remainder(), remainder, orbit(), &Estimate::value);
    for (const auto member : flux_members) (total_.*member).error += (remainder.*member).value;
    if (!sum_.converged()) {
      verdict.fail(fmt::format(
          "The sum over l has not converged at the limit l = {}; the total's error includes "
          "the estimated remainder.",
          limits::max_l));
    }
  }
  set_fluxes(message, total_, orbit());
  return message;
}

std::vector<Mode> select_modes(Run& run, const Request& request, const NamedOrbit& orbit,
                               Verdict& verdict) {
  if (!request.modes.empty()) return request.modes;
  const Request automatic = selecting(request);
  Verdict of_fluxes;
  const int lmax =
      OrbitFluxes(run, automatic, orbit).collect(of_fluxes, [](const auto&...) {}).lmax();
  if (lmax == limits::max_l) verdict.fail(fmt::format("The modes stop at the limit l = {}.", lmax));
  return modes_between(request.field, lowest_l(request.field), lmax);
}

Workload selection_workload(const Request& request, const NamedOrbit& orbit) {
  if (!request.modes.empty()) return {};
  const Request automatic = selecting(request);
  Workload fluxes = modes_workload(expected_modes(automatic, orbit.orbit), [&](const Mode& mode) {
    return automatic.mode_request(orbit, mode, Goal::fluxes);
  });
  fluxes.modes = 0;  // they are the job's own, and count once toward its limit
  return fluxes;
}

}  // namespace rwz::server
