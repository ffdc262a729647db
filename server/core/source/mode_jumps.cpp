#include "server/core/source/mode_jumps.hpp"

#include <algorithm>
#include <utility>

#include "server/core/source/turn_on.hpp"

namespace rwz {
namespace {

// In extended precision, at least this total degree is worked out as Extended.
constexpr int least_precise_degree = 10;

}  // namespace

template <class Real>
ModeJumps<Real>::ModeJumps(Orbit orbit, const Mode& mode, const Resolution& resolution)
    : orbit_(std::move(orbit)),
      mode_(mode),
      resolution_(resolution),
      potential_{equation_of(mode), mode.l},
      harmonic_(potential_.equation == Equation::axial ? equatorial_harmonic_slope(mode.l, mode.m)
                                                       : equatorial_harmonic(mode.l, mode.m)),
      stages_((resolution.order + 1) / 2),
      degree_(std::max({resolution.jumps, stages_, 2})) {}

template <class Real>
SourceJumps<Extended> ModeJumps<Real>::precise_source(const WorldlineSeries<Extended>& line,
                                                      std::complex<Extended> rotation) const {
  return source_jumps(mode_, line, rotation * harmonic_,
                      resolution_.turn_on ? turn_on_series(*resolution_.turn_on, line.sigma)
                                          : Series<Extended>(line.sigma.size(), 1));
}

template <class Real>
JumpSeries<Real> ModeJumps<Real>::steady(const OrbitPoint& point,
                                         std::complex<Extended> rotation) const {
  using Complex = std::complex<Real>;
  const auto source = precise_source({orbit_.worldline(), {&point, 1}, 2}, rotation);
  return {potential_,
          static_cast<Real>(point.sigma),
          Complex(source.value[0]),
          Complex(source.slope[0]),
          resolution_.jumps,
          stages_,
          Complex(0, -4 * mode_.m * orbit_.azimuthal_frequency())};
}

// Lanes beyond the last point repeat it.
template <class Real>
std::vector<std::complex<Lanes>> ModeJumps<Real>::terms_in_lanes(
    std::span<const OrbitPoint> points, std::span<const std::complex<Extended>> rotations) const {
  std::array<Lanes, 2> harmonic{};
  for (int lane = 0; lane < Lanes::count; ++lane) {
    const std::complex<Extended> rotation = rotations[std::min<size_t>(lane, points.size() - 1)];
    set_lane(harmonic[0], lane, rotation.real() * harmonic_);
    set_lane(harmonic[1], lane, rotation.imag() * harmonic_);
  }
  const WorldlineSeries<Lanes> line(orbit_.worldline(), points, degree_ + 2);
  Series<Lanes> strength(degree_ + 2, 1);
  for (int lane = 0; resolution_.turn_on && lane < std::ssize(points); ++lane) {
    Series<double> sigma(strength.size());
    for (int n = 0; n < sigma.size(); ++n) sigma[n] = line.sigma[n][lane];
    const Series<double> own = turn_on_series(*resolution_.turn_on, sigma);
    for (int n = 0; n < own.size(); ++n) strength[n].set(lane, own[n]);
  }
  return jump_terms(potential_, line.sigma,
                    source_jumps(mode_, line, {harmonic[0], harmonic[1]}, strength),
                    resolution_.jumps, stages_);
}

// On one global grid the series is used far from the particle, where none of its terms is small.
template <class Real>
void ModeJumps<Real>::refine(const OrbitPoint& point, std::complex<Extended> rotation,
                             std::vector<std::complex<Real>>& rows) const {
  const int degree = resolution_.grid == GridKind::elements
                         ? std::min(std::max(degree_ / 2, least_precise_degree), degree_)
                         : degree_;
  const int jumps = resolution_.jumps;
  const WorldlineSeries<Extended> line(orbit_.worldline(), {&point, 1}, degree + 2);
  const auto precise =
      jump_terms(potential_, line.sigma, precise_source(line, rotation), jumps, stages_);
  for (int i = 0; i <= stages_; ++i) {
    for (int j = 0; j <= std::min(jumps, degree - i); ++j)
      rows[i * (jumps + 1) + j] = std::complex<Real>(precise[i * (jumps + 1) + j]);
  }
}

template <class Real>
std::vector<JumpSeries<Real>> ModeJumps<Real>::at(
    std::span<const OrbitPoint> points, std::span<const std::complex<Extended>> rotations) const {
  std::vector<JumpSeries<Real>> result;
  result.reserve(points.size());
  if (orbit_.course().steady() || points.empty()) {
    for (size_t k = 0; k < points.size(); ++k) result.push_back(steady(points[k], rotations[k]));
    return result;
  }
  const std::vector<std::complex<Lanes>> terms = terms_in_lanes(points, rotations);
  for (int lane = 0; lane < std::ssize(points); ++lane) {
    std::vector<std::complex<Real>> rows(terms.size());
    for (size_t k = 0; k < terms.size(); ++k)
      rows[k] = {terms[k].real()[lane], terms[k].imag()[lane]};
    if constexpr (!std::is_same_v<Real, double>) refine(points[lane], rotations[lane], rows);
    result.emplace_back(static_cast<Real>(points[lane].sigma), resolution_.jumps, std::move(rows));
  }
  return result;
}

template class ModeJumps<double>;
template class ModeJumps<Extended>;

}  // namespace rwz
