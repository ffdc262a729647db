#include "rwz/encounter.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cmath>
#include <numbers>
#include <utility>

#include "server/core/motion/geodesic.hpp"

namespace rwz {
namespace {

// The integrands over φ are bounded, so the whole orbit is a finite range.
using AngleRule = boost::math::quadrature::gauss_kronrod<double, 61>;
using CoarseAngleRule = boost::math::quadrature::gauss<double, 30>;
constexpr int half_rule = 30;
constexpr long double longest_angle_step = 0.02L;

// w, w′, η, η′ and ζ, followed back from the orbit's end.
class Response {
 public:
  Response(long double momentum, long double slope, long double end)
      : momentum_(momentum), phi_(end), state_{0, -slope, 0, -1, 0} {}

  // The factors of aʳ and a_φ in −k dδχ/ds, at an earlier φ.
  std::array<long double, 2> back_to(long double phi) {
    const auto rates = [&](const State& now, State& rate, long double /*phi*/) {
      const auto [w, slope, eta, eta_slope, zeta] = now;
      rate = {slope, 1 / square(momentum_) + (3 * w - 1) * w, eta_slope, (6 * w - 1) * eta, -eta};
    };
    const int steps = 1 + static_cast<int>((phi_ - phi) / longest_angle_step);
    for (int k = 0; k < steps; ++k) stepper_.do_step(rates, state_, 0, (phi - phi_) / steps);
    phi_ = phi;
    const auto [w, slope, eta, eta_slope, zeta] = state_;
    return {eta / momentum_, (eta * slope + 2 * zeta / square(momentum_)) / momentum_};
  }

 private:
  using State = std::array<long double, 5>;

  long double momentum_, phi_;
  State state_;
  boost::numeric::odeint::runge_kutta_fehlberg78<State, long double> stepper_;
};

// On the way out.
OrbitPoint point_at_angle(const Orbit& orbit, long double angle) {
  const long double periastron = orbit.at_time(0).tau;
  const auto at = [&](long double since) { return orbit.at(periastron + std::expm1(since)); };
  return at(zero_of([&](long double since) { return std::abs(at(since).phi) - angle; }, 0,
                    std::log(farthest_radius)));
}

}  // namespace

Encounter::Encounter(const Orbit& orbit, int panels) : has_angles_(orbit.e() > 1) {
  const long double energy = orbit.energy();
  const long double momentum = std::abs(orbit.angular_momentum());
  const long double sense = orbit.angular_momentum() / momentum;
  const long double slope = std::sqrt(std::max(square(energy) - 1, 0.0L)) / momentum;
  const long double end = (orbit.scattering_angle() + std::numbers::pi_v<long double>) / 2;
  const long double half = end / (2 * panels);
  std::vector<OrbitPoint> places;
  for (int panel = 0; panel < panels; ++panel) {
    for (int k = -half_rule; k <= half_rule; ++k) {
      const size_t index = std::abs(k);
      places.push_back(point_at_angle(
          orbit, half * (2 * panel + 1 + std::copysign(AngleRule::abscissa()[index], k))));
      times_.push_back(static_cast<double>(places.back().time()));
      points_.push_back({{},
                         {},
                         {},
                         AngleRule::weights()[index],
                         index % 2 == 1 ? CoarseAngleRule::weights()[index / 2] : 0});
    }
  }

  Response response(momentum, slope, end);
  const auto add = [&](size_t index, int way) {
    const OrbitPoint& point = places[index];
    const auto [radial, azimuthal] = response.back_to(way * std::abs(point.phi));
    const long double r = point.radius();
    const long double u = way * point.radial_velocity;
    const long double time = half * r * r / momentum;  // ds for the rule's unit
    // a = F + u (u·F)
    const long double along = radial * u + azimuthal * momentum;
    const std::array<long double, 3> factors{along * energy / (1 - point.sigma),
                                             sense * (azimuthal + along * momentum / (r * r)),
                                             radial * (1 - point.sigma) + along * u};
    Point& own = points_[index];
    own.work[force_t] += static_cast<double>(time);
    for (size_t q = 0; q < factors.size() && has_angles_; ++q) {
      const auto factor = static_cast<double>(-factors.at(q) * time / slope);
      own.conservative.at(q) += factor * (way < 0 ? reflection.at(q) : 1);
      own.dissipative.at(q) += factor * (way < 0 ? -reflection.at(q) : 1);
    }
  };
  for (size_t index = places.size(); index-- > 0;) add(index, 1);
  for (size_t index = 0; index < places.size(); ++index) add(index, -1);
}

EncounterEffects Encounter::effects(std::span<const SelfForce> forces, Errors errors) const {
  const auto integral = [&](Factors Point::*factors, Quantities SelfForce::*part) {
    Estimate sum;
    double difference = 0;  // of the two rules, in the present panel
    for (size_t k = 0; k < points_.size(); ++k) {
      const Point& point = points_[k];
      for (size_t q = 0; q < Factors().size(); ++q) {
        const double factor = (point.*factors).at(q);
        const Estimate force = (forces[k].*part).at(q).value();
        sum.value += point.weight * factor * force.value;
        difference += (point.weight - point.coarse_weight) * factor * force.value;
        if (errors == Errors::rule) continue;
        sum.error +=
            point.weight * std::abs(factor) *
            (errors == Errors::noise ? std::min(forces[k].noise.at(q), force.error) : force.error);
      }
      if ((k + 1) % (2 * half_rule + 1) == 0 && errors != Errors::noise)
        sum.error += std::abs(std::exchange(difference, 0));
    }
    return sum;
  };
  EncounterEffects result{{}, {}, integral(&Point::work, &SelfForce::dissipative)};
  if (!has_angles_) return result;
  result.conservative_angle = integral(&Point::conservative, &SelfForce::conservative);
  result.dissipative_angle = integral(&Point::dissipative, &SelfForce::dissipative);
  return result;
}

}  // namespace rwz
