// The geodesic with E = √8/3 and L = √12, which leaves r = 6 in the infinite past and falls in. Its
// radial equation is (uʳ)² = 3(σ − 1/3)³, so that early on 6 − r = 15552/t².
#include <algorithm>
#include <cmath>

#include "rwz/limits.hpp"
#include "server/core/motion/anomaly_table.hpp"
#include "server/core/motion/forerunner.hpp"
#include "server/core/motion/geodesic.hpp"

namespace rwz {
namespace {

constexpr long double earliest_anomaly = -40;  // long before any time that can be asked for
constexpr double usual_start = -1000;          // in retarded time: the last eleven orbits

// Tuned numbers; docs/architecture.md says how to measure one again.

// A circle that stands for the motion before τ = −T leaves a tail of this size over T^(l+3).
// Measure on the earliest samples of l = 0 and 2.
constexpr double missed_tail = 300;
// An earlier start would take too long. That limits l = 0 to about twelve digits.
constexpr double earliest_lead = 1e5;

// In x = ln(3σ − 1).
RadialState isco_motion(Extended x) {
  const Extended gap = exp(x) / 3;
  const Extended sigma = 1 / Extended(3) + gap;
  const Extended speed = gap * sqrt(3 * gap);
  return {sigma, -speed, 2 * gap / (sigma * sigma * speed)};
}

class IscoPlunge final : public Geodesic {
 public:
  explicit IscoPlunge(int sense)
      : Geodesic({OrbitKind::isco, energy_of(6, 0), sense * angular_momentum_of(6, 0)}),
        table_(isco_motion, elements_.energy, elements_.angular_momentum, earliest_anomaly,
               std::log(3 * plunge_end - 1)) {
    course_.repetition = Repetition::windowed;
    course_.innermost = 2;
    course_.outermost = 6;
    course_.eccentricity = 1;
    course_.typical_frequency = plunge_frequency;
    course_.falls_in = true;
    course_.usual = {usual_start, usual_ringdown};
    course_.reach = {-limits::max_time, limits::max_time};
  }

  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    return isco_geodesic(-sense());
  }

  [[nodiscard]] OrbitPoint at(long double tau) const override { return table_.at_tau(tau); }

  [[nodiscard]] OrbitPoint at_time(long double t) const override {
    return find_time(t, -slice_bound(t, plunge_origin), tau_inbound(2 + 1e-12L));
  }

  [[nodiscard]] long double tau_inbound(long double radius) const override {
    return table_.at_anomaly(std::log(std::max(6 / radius - 1, 1e-30L))).tau;
  }

  [[nodiscard]] Interval radii(const Interval& slices) const override {
    return {static_cast<double>(at(slices.to).radius()),
            static_cast<double>(at(slices.from).radius())};
  }

  [[nodiscard]] double start_before(double tau, int l, double accuracy) const override {
    const double lead = std::pow(missed_tail / accuracy, 1.0 / (l + 3));
    return std::min(tau, usual_start / 8) - std::min(lead, earliest_lead);
  }

  [[nodiscard]] Forerunner forerunner(double tau) const override {
    return circle_through(at(tau), elements_.angular_momentum);
  }

 private:
  AnomalyTable table_;
};

}  // namespace

std::shared_ptr<const Worldline> isco_geodesic(int sense) {
  return std::make_shared<IscoPlunge>(sense);
}

}  // namespace rwz
