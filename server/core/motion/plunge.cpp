// A geodesic that comes from infinity and falls through the horizon.
#include <cmath>

#include "server/core/motion/anomaly_table.hpp"
#include "server/core/motion/geodesic.hpp"

namespace rwz {
namespace {

// In x = ln(3/r).
AnomalyTable::Motion plunge_motion(Extended energy, Extended angular_momentum) {
  return [=](Extended x) {
    const Extended sigma = plunge_origin * exp(x);
    const Extended speed = sqrt(radial_speed_squared(energy, angular_momentum, sigma));
    return RadialState{sigma, -speed, 2 / (sigma * speed)};
  };
}

class Plunge final : public Geodesic {
 public:
  Plunge(long double energy, long double angular_momentum)
      : Geodesic({OrbitKind::plunge, energy, angular_momentum}),
        table_(plunge_motion(energy, angular_momentum), energy, angular_momentum,
               std::log(3 / farthest_radius), std::log(plunge_end / plunge_origin)) {
    course_.repetition = Repetition::transient;
    course_.innermost = 2;
    course_.eccentricity = 1;
    course_.typical_frequency = plunge_frequency;
    course_.falls_in = true;
  }

  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    return plunging_geodesic(elements_.energy, 0 - elements_.angular_momentum);
  }

  [[nodiscard]] OrbitPoint at(long double tau) const override { return table_.at_tau(tau); }

  [[nodiscard]] OrbitPoint at_time(long double t) const override {
    return find_time(t, -slice_bound(t, plunge_origin), tau_inbound(2 + 1e-12L));
  }

  [[nodiscard]] long double tau_inbound(long double radius) const override {
    return table_.at_anomaly(std::log(3 / radius)).tau;
  }

 private:
  AnomalyTable table_;
};

}  // namespace

std::shared_ptr<const Worldline> plunging_geodesic(long double energy,
                                                   long double angular_momentum) {
  return std::make_shared<Plunge>(energy, angular_momentum);
}

}  // namespace rwz
