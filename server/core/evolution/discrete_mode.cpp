#include "server/core/evolution/discrete_mode.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/core/math/fornberg.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// A plunge's last forced step ends before this σ.
constexpr long double last_jump_sigma = 1.25L;

// Evenly across the slice, and more densely round the particle, whose own place is left out.
std::vector<double> slice_places(double particle) {
  std::vector<double> places;
  for (int k = 0; k <= 200; ++k) places.push_back(k / 200.0);
  for (int k = -30; k <= 30; ++k) places.push_back(particle * std::exp2(k / 12.0));
  std::erase_if(places, [&](double sigma) { return sigma > 1 || sigma == particle; });
  std::sort(places.begin(), places.end());
  places.erase(std::unique(places.begin(), places.end()), places.end());
  return places;
}

}  // namespace

template <class Real>
DiscreteMode<Real>::DiscreteMode(Orbit orbit, const Mode& mode, Resolution resolution)
    : orbit_(std::move(orbit)),
      mode_(mode),
      resolution_(std::move(resolution)),
      jumps_(orbit_, mode, resolution_),
      grid_(make_operator<Real>({equation_of(mode), mode.l}, resolution_)),
      force_(*grid_) {}

template <class Real>
std::unique_ptr<Stepper<Real>> DiscreteMode<Real>::stepper(long double step, int order) const {
  return grid_->stepper(hermite_rule<Real>(order > 0 ? order : resolution_.order), step);
}

template <class Real>
int DiscreteMode<Real>::cut_at(long double sigma) const {
  const auto nodes = grid_->nodes();
  return std::upper_bound(nodes.begin(), nodes.end(), static_cast<Real>(sigma)) - nodes.begin();
}

template <class Real>
Instant<Real> DiscreteMode<Real>::instant(long double tau) const {
  return std::move(instants({&tau, 1}).front());
}

template <class Real>
std::vector<Instant<Real>> DiscreteMode<Real>::instants(std::span<const long double> slices) const {
  std::vector<Instant<Real>> result;
  result.reserve(slices.size());
  std::array<OrbitPoint, Lanes::count> points{};
  std::array<std::complex<Extended>, Lanes::count> rotations{};
  size_t forced = 0;
  for (size_t k = 0; k < slices.size(); ++k) {
    const OrbitPoint& point = points.at(k) = orbit_.at(slices[k]);
    rotations[k] = rotation(mode_.m, point.phi);
    result.push_back({point, Complex(rotations[k]), cut_at(point.sigma), std::nullopt});
    if (point.sigma <= last_jump_sigma) ++forced;
  }
  std::vector<JumpSeries<Real>> jumps = jumps_.at({points.data(), forced}, rotations);
  for (size_t k = 0; k < forced; ++k) result[k].jumps = std::move(jumps[k]);
  return result;
}

template <class Real>
StepSource<Real> DiscreteMode<Real>::source(const Instant<Real>& from, const Instant<Real>& to,
                                            long double step, int order) {
  StepSource<Real> result;
  if (!has_source(from.cut)) return result;
  result.forces = force_.for_step(from.cut, order > 0 ? order : resolution_.order, step,
                                  &from.jumps.value(), to.jumps.value());
  result.first_passed = std::min(from.cut, to.cut);
  const int count = std::abs(to.cut - from.cut);
  const std::vector<Complex> jumps =
      to.jumps.value().at(2, grid_->nodes().subspan(result.first_passed, count));
  result.passed.reserve(count);
  const Real sign = to.cut < from.cut ? 1 : -1;
  for (int i = 0; i < count; ++i)
    result.passed.push_back({jumps[i] * sign, jumps[count + i] * sign});
  return result;
}

template <class Real>
State<Real> DiscreteMode<Real>::adopt(const GridState& state, const Instant<Real>& instant) const {
  return regrid<Real>(state, *grid_,
                      {static_cast<Real>(instant.point.sigma), [&](std::span<const Real> sigma) {
                         return instant.jumps.value().at(2, sigma);
                       }});
}

template <class Real>
State<Real> DiscreteMode<Real>::steady_state(const Instant<Real>& instant) {
  const StageForces<Real> force = force_.at(instant.cut, instant.jumps.value());
  const Complex rate(0, -4 * mode_.m * orbit_.azimuthal_frequency());
  State<Real> state(size());
  for (const auto& [shift, weight] :
       steady_terms<Real>(resolution_.order, resolution_.step, rate)) {
    const std::vector<Complex> response = grid_->respond(shift, force);
    for (size_t i = 0; i < size(); ++i) {
      state.psi[i] += weight * response[i];
      state.pi[i] += weight * shift * response[i];
    }
  }
  return state;
}

template <class Real>
State<Real> DiscreteMode<Real>::settled_state(const Instant<Real>& instant, Stepper<Real>& stepper,
                                              long double step, int order) {
  const StageForces<Real> forces =
      force_.for_step(instant.cut, order, step, nullptr, instant.jumps.value());
  State<Real> state(size());
  stepper.advance(state, forces, 1);
  return state;
}

template <class Real>
Probe<Real> DiscreteMode<Real>::probe(const Instant<Real>& instant) const {
  const JumpSeries<Real>& g = instant.jumps.value();
  const Real sigma = instant.point.sigma;
  const auto [first, n] = grid_->stencil(instant.cut);
  const auto nodes = grid_->nodes().subspan(first, n);
  Probe<Real> result{sigma,
                     first,
                     fornberg_weights<2>(nodes, sigma),
                     {},
                     {g.at_particle(0, 0), g.at_particle(0, 1), g.at_particle(1, 0)}};
  const std::vector<Complex> jumps = g.at(2, nodes);
  for (int j = instant.cut - first; j < n; ++j) {
    result.offset[0] += jumps[j] * result.weights[j][0];
    result.offset[1] += jumps[j] * result.weights[j][1];
    result.offset[2] += jumps[n + j] * result.weights[j][0];
  }
  return result;
}

template <class Real>
std::complex<Real> DiscreteMode<Real>::field_at(const State<Real>& state,
                                                const Instant<Real>& instant, Real sigma,
                                                bool inner) const {
  const auto [first, n] = grid_->stencil(std::min<int>(cut_at(sigma), size() - 1));
  const auto nodes = grid_->nodes().subspan(first, n);
  const auto weights = fornberg_weights<1>(nodes, sigma);
  Complex sum = 0;
  for (int j = 0; j < n; ++j) {
    Complex value = state.psi[first + j];
    if (inner != (first + j >= instant.cut)) {
      value += instant.jumps.value().at(1, nodes.subspan(j, 1))[0] * Real(inner ? 1 : -1);
    }
    sum += value * weights[j][0];
  }
  return sum;
}

template <class Real>
std::vector<SlicePoint> DiscreteMode<Real>::slice(State<Real> state, const Instant<Real>& instant,
                                                  long double tau, GridState* kept) {
  const Instant<Real> now = this->instant(tau);
  const long double rest = tau - instant.point.tau;
  if (rest > 1e-17L * resolution_.step) {
    apply_step<Real>(*stepper(rest), source(instant, now, rest), 1, state);
  }
  if (kept != nullptr) *kept = grid_state(*grid_, resolution_.degree, state);
  const auto particle = static_cast<double>(now.point.sigma);
  std::vector<SlicePoint> result;
  const auto add = [&](double place, Real sigma, bool inner) {
    result.push_back({place, {std::complex<double>(field_at(state, now, sigma, inner)), 0}});
  };
  for (const double sigma : slice_places(particle)) {
    if (sigma > particle && result.back().sigma < particle) {
      add(particle, now.point.sigma, false);
      add(particle, now.point.sigma, true);
    }
    add(sigma, sigma, sigma > particle);
  }
  return result;
}

template class DiscreteMode<double>;
template class DiscreteMode<Extended>;

}  // namespace rwz
