// An eccentric bound geodesic, r = p/(1 + e cos χ), tabulated from apastron to apastron.
#include <cmath>
#include <numbers>

#include "server/core/math/unit_phase.hpp"
#include "server/core/motion/anomaly_table.hpp"
#include "server/core/motion/geodesic.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// In the anomaly χ. Half angles keep p − 6 − 2e cos χ and 1 + e cos χ free of cancellation.
AnomalyTable::Motion bound_motion(Extended p, Extended e) {
  return [p, e](Extended chi) {
    const std::complex<Extended> half = unit_phase(chi / 2);
    const Extended sine = half.imag();
    const Extended cosine = half.real();
    const Extended radius = p / (1 - e + 2 * e * cosine * cosine);
    const Extended root = sqrt((p - 6 - 2 * e + 4 * e * sine * sine) / (p - 3 - e * e));
    return RadialState{2 / radius, 2 * e * sine * cosine * root / sqrt(p),
                       radius * radius / (root * sqrt(p))};
  };
}

class Eccentric final : public Geodesic {
 public:
  Eccentric(long double p, long double e, int sense)
      : Geodesic(OrbitKind::eccentric, p, e, sense),
        table_(bound_motion(p, e), elements_.energy, elements_.angular_momentum, -pi, pi),
        advance_(table_.back().phi - table_.front().phi) {
    course_.repetition = Repetition::periodic;
    course_.period = table_.back().tau - table_.front().tau;
    course_.period_start = height(2 / course_.outermost) - course_.period / 2;
    course_.azimuthal_frequency = advance_ / (4 * course_.period);
    course_.cycle_frequency = course_.radial_frequency = pi / (2 * course_.period);
  }

  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    return eccentric_geodesic(elements_.p, elements_.e, -sense());
  }

  [[nodiscard]] OrbitPoint at(long double tau) const override {
    const long double periods = std::floor((tau - table_.front().tau) / course_.period);
    OrbitPoint point = table_.at_tau(tau - periods * course_.period);
    point.tau = tau;
    point.phi += periods * advance_;
    return point;
  }

  [[nodiscard]] OrbitPoint at_time(long double t) const override {
    const long double bound = slice_bound(t, 2 / course_.innermost);
    return find_time(t, -bound, bound);
  }

 private:
  static constexpr long double pi = std::numbers::pi_v<long double>;

  AnomalyTable table_;
  long double advance_;  // of φ in one period
};

}  // namespace

std::shared_ptr<const Worldline> eccentric_geodesic(long double p, long double e, int sense) {
  return std::make_shared<Eccentric>(p, e, sense);
}

}  // namespace rwz
