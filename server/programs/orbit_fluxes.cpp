#include "server/programs/orbit_fluxes.hpp"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "rwz/course_error.hpp"
#include "rwz/limits.hpp"
#include "server/programs/messages.hpp"

namespace rwz::server {
namespace {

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

Workload flux_workload(const Request& request, const NamedOrbit& orbit) {
  const auto each = [&](const Mode& mode) {
    return request.mode_request(orbit, mode, Goal::fluxes);
  };
  std::vector<Mode> modes = expected_modes(request, orbit.orbit);
  const auto count = std::ssize(modes);
  if (request.modes.empty())
    std::erase_if(modes, [&](const Mode& mode) { return likely_faint(each(mode).options); });
  Workload total = modes_workload(std::move(modes), each);
  total.units = count;
  total.modes = static_cast<double>(count);
  return total;
}

OrbitFluxes::OrbitFluxes(Run& run, const Request& request, NamedOrbit orbit)
    : run_(run),
      request_(request),
      orbit_(std::move(orbit)),
      sum_(request.mode_request(orbit_, {request.field, 2, 2}, Goal::fluxes).options),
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
  while (sum_.bound_on(upcoming_)) upcoming_ = successor(upcoming_);
  if (upcoming_.l > limits::max_l) return std::nullopt;
  waiting_.push_back(std::exchange(upcoming_, successor(upcoming_)));
  return request_.mode_request(orbit_, waiting_.back(), Goal::fluxes);
}

// A mode may have been queued before the l that bounds it was known. Its row must not depend on
// that.
SolvedMode OrbitFluxes::take_from_open_sum(const Mode& mode) {
  SolvedMode solved;
  if (const std::optional<Fluxes> bound = sum_.bound_on(mode)) {
    solved.solution.fluxes = *bound;
    solved.cached = all_cached_;
    if (waiting_.empty() || waiting_.front().l != mode.l || waiting_.front().m != mode.m)
      return solved;
    queue_.drop();
  } else {
    solved = queue_.next();
    all_cached_ = all_cached_ && solved.cached;
  }
  waiting_.pop_front();
  return solved;
}

void OrbitFluxes::send(const Mode& mode, const SolvedMode& solved, Verdict& verdict,
                       const Sink& sink, std::int64_t total) {
  verdict.add(mode, solved.solution);
  v1::ModeFlux message;
  set_mode(message, mode);
  set_fluxes(message, solved.solution.fluxes, orbit());
  solved.describe(message);
  sink(std::move(message), ++done_, total);
}

void OrbitFluxes::add_listed(Verdict& verdict, const Sink& sink, const Later& later,
                             v1::TotalFlux& message) {
  const std::vector<Mode>& modes = request_.modes;
  CostTable costs(
      [&](size_t k) { return seconds_of(request_.mode_request(orbit_, modes[k], Goal::fluxes)); },
      modes.size(), modes.size());
  const Stage stage(run_, [&](double ahead) {
    Outlook outlook =
        costs.outlook(static_cast<double>(done_) + ahead, static_cast<double>(modes.size()));
    outlook.left += later ? later(request_.highest_l) : 0;
    return outlook;
  });
  std::set<std::pair<int, int>> counted;
  const double of_course =
      total_course_error(orbit(), request_.window(orbit()).value_or(Interval{}));
  for (const Mode& mode : modes) {
    SolvedMode solved = queue_.next();
    for (const auto member : flux_members) {
      Estimate& flux = solved.solution.fluxes.*member;
      flux.error += of_course * std::abs(flux.value);
    }
    send(mode, solved, verdict, sink, std::ssize(modes));
    if (counted.emplace(mode.l, std::abs(mode.m)).second)
      accumulate(total_, solved.solution.fluxes);
    message.set_lmax(std::max(message.lmax(), mode.l));
  }
}

void OrbitFluxes::add_open(Verdict& verdict, const Sink& sink, const Later& later,
                           v1::TotalFlux& message) {
  const Field field = request_.field;
  const FluxSum& over_l = sum_.over_l();
  Convergence convergence(over_l.expected_lmax(), request_.tolerance);
  CostTable costs(field, over_l.expected_lmax(), [&](const Mode& mode) {
    const ModeRequest own = request_.mode_request(orbit_, mode, Goal::fluxes);
    return likely_faint(own.options) ? 0 : seconds_of(own);
  });
  const Stage stage(run_, [&](double ahead) {
    const Outlook::Sum sum = convergence.at(message.lmax());
    Outlook outlook =
        costs.outlook(static_cast<double>(done_) + ahead, count_to(field, sum.expected_lmax));
    outlook.left += later ? later(sum.expected_lmax) : 0;
    outlook.sum = sum;
    return outlook;
  });
  while (const std::optional<Mode> mode = sum_.next()) {
    message.set_lmax(mode->l);
    const SolvedMode solved = take_from_open_sum(*mode);
    send(*mode, solved, verdict, sink,
         static_cast<std::int64_t>(count_to(field, convergence.expected_lmax(mode->l))));
    sum_.add(solved.solution.fluxes);
    accumulate(total_, solved.solution.fluxes);
    if (mode->m == mode->l) convergence.add(mode->l, over_l.excess());
  }
  const Fluxes remainder = over_l.remainder();
  set_fluxes(*message.mutable_remainder(), remainder, orbit(), &Estimate::value);
  for (const auto member : flux_members) (total_.*member).error += (remainder.*member).value;
  if (!over_l.converged()) {
    verdict.fail(fmt::format(
        "The sum over l has not converged at the limit l = {}; the total's error includes "
        "the estimated remainder.",
        limits::max_l));
  }
}

v1::TotalFlux OrbitFluxes::collect(Verdict& verdict, const Sink& sink, const Later& later) {
  v1::TotalFlux message;
  if (request_.modes.empty()) {
    add_open(verdict, sink, later, message);
  } else {
    add_listed(verdict, sink, later, message);
  }
  set_fluxes(message, total_, orbit());
  if (orbit().course().repeats() && !request_.listed) {
    OrbitRates rates = orbit_rates(orbit(), total_);
    if (orbit().course().steady()) rates.e = Estimate{};
    set_orbit_rates(message, rates);
  }
  return message;
}

std::vector<Mode> select_modes(Run& run, const Request& request, const NamedOrbit& orbit,
                               Verdict& verdict,
                               const std::function<double(const Mode&)>& seconds) {
  if (!request.modes.empty()) return request.modes;
  const Request automatic = selecting(request);
  Verdict of_fluxes;
  CostTable later(request.field,
                  FluxSum(orbit.orbit, request.field, request.tolerance).expected_lmax(), seconds);
  const int lmax = OrbitFluxes(run, automatic, orbit)
                       .collect(
                           of_fluxes, [](const auto&...) {},
                           [&](int l) { return later.before(count_to(request.field, l)); })
                       .lmax();
  if (lmax == limits::max_l) verdict.fail(fmt::format("The modes stop at the limit l = {}.", lmax));
  return modes_between(request.field, lowest_l(request.field), lmax);
}

Workload selection_workload(const Request& request, const NamedOrbit& orbit) {
  if (!request.modes.empty()) return {};
  Workload fluxes = flux_workload(selecting(request), orbit);
  fluxes.modes = 0;  // they are the job's own, and count once toward its limit
  return fluxes;
}

}  // namespace rwz::server
