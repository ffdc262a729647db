// A circular geodesic, stable or not.
#include <algorithm>
#include <cmath>

#include "server/core/motion/geodesic.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

class Circular final : public Geodesic {
 public:
  Circular(long double radius, int sense)
      : Geodesic(OrbitKind::circular, radius, 0, sense), height_(height(2 / radius)) {
    course_.repetition = Repetition::steady;
    course_.cycle_frequency = 1 / (radius * std::sqrt(radius));
    course_.azimuthal_frequency = sense * course_.cycle_frequency;
    course_.radial_frequency = std::sqrt(std::max(radius - 6, 0.0L)) / (radius * radius);
  }

  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    return circular_geodesic(elements_.p, -sense());
  }

  [[nodiscard]] OrbitPoint at(long double tau) const override {
    return {tau, 2 / elements_.p, 0, 4 * (tau - height_) * course_.azimuthal_frequency};
  }

  [[nodiscard]] OrbitPoint at_time(long double t) const override { return at(t / 4 + height_); }

  [[nodiscard]] double doppler_factor(double /*sigma*/) const override { return 1; }

 private:
  long double height_;
};

}  // namespace

std::shared_ptr<const Worldline> circular_geodesic(long double radius, int sense) {
  return std::make_shared<Circular>(radius, sense);
}

}  // namespace rwz
