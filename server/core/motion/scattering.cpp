// A geodesic that comes from infinity and goes back there.
#include <cmath>
#include <numbers>

#include "server/core/motion/anomaly_table.hpp"
#include "server/core/motion/geodesic.hpp"

namespace rwz {
namespace {

// In x with r = r_min cosh²x. The radial equation is (uʳ)² = (L²/4)(σ₂−σ)(σ−σ₁)(σ₃−σ), with
// σ₁ = 2(1−e)/p, σ₂ = 2(1+e)/p and σ₃ = 1 − 4/p.
AnomalyTable::Motion scattering_motion(Extended p, Extended e) {
  return [p, e, momentum = Extended(angular_momentum_of(p, e))](Extended x) {
    const Extended nearest = 2 * (1 + e) / p;
    const Extended sigma = nearest / square(cosh(x));
    const Extended gap = (p - 6 - 2 * e) / p + nearest * square(tanh(x));
    const Extended speed = momentum / 2 * sqrt(nearest * (sigma + 2 * (e - 1) / p) * gap);
    return RadialState{sigma, speed * tanh(x), 4 / (sigma * speed)};
  };
}

class Scattering final : public Geodesic {
 public:
  Scattering(long double p, long double e, int sense)
      : Geodesic(OrbitKind::scattering, p, e, sense),
        table_(scattering_motion(p, e), elements_.energy, elements_.angular_momentum,
               -anomaly(farthest_radius), anomaly(farthest_radius)) {
    course_.repetition = Repetition::transient;
    // Beyond the table a parabola still turns by 2L/(r uʳ), and any other orbit by next to nothing.
    const OrbitPoint& end = table_.back();
    elements_.scattering_angle =
        2 * std::abs(end.phi + elements_.angular_momentum * end.sigma / end.radial_velocity) -
        std::numbers::pi_v<long double>;
  }

  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    return scattering_geodesic(elements_.p, elements_.e, -sense());
  }

  [[nodiscard]] OrbitPoint at(long double tau) const override { return table_.at_tau(tau); }

  [[nodiscard]] OrbitPoint at_time(long double t) const override {
    const long double bound = slice_bound(t, 2 / course_.innermost);
    return find_time(t, -bound, bound);
  }

  [[nodiscard]] long double tau_inbound(long double radius) const override {
    return table_.at_anomaly(-anomaly(radius)).tau;
  }

  [[nodiscard]] long double tau_outbound(long double radius) const override {
    return table_.at_anomaly(anomaly(radius)).tau;
  }

 private:
  [[nodiscard]] long double anomaly(long double radius) const {
    return std::acosh(std::sqrt(radius / course_.innermost));
  }

  AnomalyTable table_;
};

}  // namespace

std::shared_ptr<const Worldline> scattering_geodesic(long double p, long double e, int sense) {
  return std::make_shared<Scattering>(p, e, sense);
}

}  // namespace rwz
