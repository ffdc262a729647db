#include "server/core/motion/forerunner.hpp"

#include <cmath>
#include <complex>

#include "rwz/limits.hpp"
#include "server/core/motion/geodesic.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// An orbit that is bound by less than this came from so far that a parabola stands for it.
constexpr long double least_binding = 1e-6L;
// Keeps the phase of a nearly circular orbit defined.
constexpr long double least_eccentricity = 1e-12L;

class HeldCircle final : public Worldline {
 public:
  HeldCircle(long double sigma, long double angular_momentum) : sigma_(sigma) {
    const long double energy = std::sqrt((1 - sigma) * (1 + square(angular_momentum * sigma / 2)));
    elements_ = {OrbitKind::circular, energy, angular_momentum, 2 / sigma};
    course_.innermost = course_.outermost = 2 / sigma;
    course_.azimuthal_frequency = angular_momentum * square(sigma / 2) * (1 - sigma) / energy;
  }

  [[nodiscard]] OrbitPoint at(long double tau) const override {
    return {tau, sigma_, 0, 4 * (tau - height(sigma_)) * course_.azimuthal_frequency};
  }
  [[nodiscard]] OrbitPoint at_time(long double t) const override {
    return at(t / 4 + height(sigma_));
  }
  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    return std::make_shared<HeldCircle>(sigma_, -elements_.angular_momentum);
  }
  void expand(WorldlineSeries<Lanes>& series,
              std::span<const OrbitPoint> /*points*/) const override {
    set_rates(series);
  }
  void expand(WorldlineSeries<Extended>& series,
              std::span<const OrbitPoint> /*points*/) const override {
    set_rates(series);
  }
  [[nodiscard]] double doppler_factor(double /*sigma*/) const override { return 1; }

 private:
  template <class Real>
  void set_rates(WorldlineSeries<Real>& series) const {
    series.tau_rate[0] = static_cast<Scalar<Real>>(elements_.energy / (4 * (1 - sigma_)));
    series.phi_rate[0] = static_cast<Scalar<Real>>(4 * course_.azimuthal_frequency / sigma_);
  }

  long double sigma_;
};

bool outside_barrier(const OrbitPoint& point, const Momenta& momenta) {
  const long double top = barrier_top(momenta.angular_momentum);
  return point.sigma < top &&
         radial_speed_squared(momenta.energy, momenta.angular_momentum, top) < 0;
}

// From the radial equation's third root, which stays apart from the turning points when they meet.
long double semi_latus_rectum(const Momenta& momenta) {
  const auto speed_squared = [&](long double sigma) {
    return radial_speed_squared(momenta.energy, momenta.angular_momentum, sigma);
  };
  return 4 / (1 - zero_of(speed_squared, barrier_top(momenta.angular_momentum), 1));
}

// e·exp(iχ), which keeps its digits on a nearly circular orbit.
std::complex<long double> eccentricity_vector(const OrbitPoint& point, long double p,
                                              long double angular_momentum) {
  const long double cosine = p * point.sigma / 2 - 1;
  return {cosine, point.radial_velocity * p * std::sqrt(p / std::max(p - 6 - 2 * cosine, 1e-18L)) /
                      std::abs(angular_momentum)};
}

OrbitPoint same_phase(const Worldline& eccentric, long double phase) {
  const Elements& elements = eccentric.elements();
  long double low = eccentric.course().period_start;
  long double width = eccentric.course().period;
  for (int halving = 0; halving < 60; ++halving) {
    const OrbitPoint middle = eccentric.at(low + (width /= 2));
    if (std::arg(eccentricity_vector(middle, elements.p, elements.angular_momentum)) < phase)
      low += width;
  }
  return eccentric.at(low);
}

}  // namespace

Extension geodesic_past(const OrbitPoint& point, const Momenta& momenta) {
  const bool turns = outside_barrier(point, momenta);
  if (momenta.energy >= 1 - least_binding) {
    const long double top = barrier_top(momenta.angular_momentum);
    const bool clears =
        radial_speed_squared(std::max(momenta.energy, 1.0L), momenta.angular_momentum, top) > 0;
    return turns || (clears && point.radial_velocity < 0) ? Extension::unbound : Extension::held;
  }
  if (!turns) return Extension::held;
  const long double p = semi_latus_rectum(momenta);
  const long double e = std::abs(eccentricity_vector(point, p, momenta.angular_momentum));
  // The slack keeps a table of an orbit that is at a limit on this side of it.
  constexpr long double slack = 1.01L;
  const bool solvable = e <= limits::max_bound_eccentricity * slack &&
                        p / (1 - e) <= limits::max_apastron * slack &&
                        (p - 6 - 2 * e) * slack >= limits::min_separatrix_gap;
  return solvable ? Extension::bound : Extension::held;
}

Forerunner geodesic_through(const OrbitPoint& point, const Momenta& momenta) {
  const long double momentum = momenta.angular_momentum;
  const Extension past = geodesic_past(point, momenta);
  if (past == Extension::held) return circle_through(point, momentum);
  if (!outside_barrier(point, momenta)) {
    const auto plunge = plunging_geodesic(std::max(momenta.energy, 1.0L), momentum);
    return {plunge, plunge->at(plunge->tau_inbound(point.radius()))};
  }
  const int sense = momentum < 0 ? -1 : 1;
  const long double p = semi_latus_rectum(momenta);
  const std::complex<long double> vector = eccentricity_vector(point, p, momentum);
  if (past == Extension::bound) {
    const auto orbit = eccentric_geodesic(p, std::max(std::abs(vector), least_eccentricity), sense);
    return {orbit, same_phase(*orbit, std::arg(vector))};
  }
  const auto orbit = scattering_geodesic(p, std::max(std::abs(vector), 1.0L), sense);
  const long double radius = std::max(point.radius(), orbit->course().innermost);
  return {orbit, orbit->at(point.radial_velocity < 0 ? orbit->tau_inbound(radius)
                                                     : orbit->tau_outbound(radius))};
}

Forerunner circle_through(const OrbitPoint& point, long double angular_momentum) {
  const auto circle = std::make_shared<HeldCircle>(point.sigma, angular_momentum);
  return {circle, circle->at(0)};
}

}  // namespace rwz
