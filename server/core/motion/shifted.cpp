#include "server/core/motion/shifted.hpp"

#include <stdexcept>
#include <utility>

#include "rwz/inspiral.hpp"

namespace rwz {
namespace {

class ShiftedWorldline final : public Worldline, public Inspiral {
 public:
  ShiftedWorldline(std::shared_ptr<const Worldline> usual, const Shift& shift)
      : usual_(std::move(usual)) {
    elements_ = usual_->elements();
    course_ = usual_->course();
    course_.shift = shift;
    course_.period_start -= shift.tau;
  }

  [[nodiscard]] std::shared_ptr<const Worldline> unshifted() const override { return usual_; }
  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    const Shift& own = course_.shift;
    return shifted(usual_->mirror_image(),
                   {own.radial_phase, -own.azimuthal_phase, own.tau, -own.phi});
  }

  [[nodiscard]] OrbitPoint at(long double tau) const override {
    OrbitPoint point = moved(usual_->at(tau + course_.shift.tau));
    point.tau = tau;
    return point;
  }
  [[nodiscard]] OrbitPoint at_time(long double t) const override {
    return moved(usual_->at_time(t + 4 * course_.shift.tau));
  }

  // Only an inspiral has these, or needs its slice for them.
  [[nodiscard]] long double tau_inbound(long double radius) const override {
    return usual_->tau_inbound(radius);
  }
  [[nodiscard]] Momenta momenta(const OrbitPoint& point) const override {
    return usual_->momenta(point);
  }
  [[nodiscard]] std::span<const double> edges() const override { return usual_->edges(); }
  [[nodiscard]] const Inspiral* inspiral() const override {
    return usual_->inspiral() != nullptr ? this : nullptr;
  }

  [[nodiscard]] double doppler_factor(double sigma) const override {
    return usual_->doppler_factor(sigma);
  }
  void expand(WorldlineSeries<Lanes>& /*series*/,
              std::span<const OrbitPoint> /*points*/) const override {
    throw std::logic_error(never_evolved);
  }
  void expand(WorldlineSeries<Extended>& /*series*/,
              std::span<const OrbitPoint> /*points*/) const override {
    throw std::logic_error(never_evolved);
  }

  [[nodiscard]] InspiralFacts facts() const override { return usual_->inspiral()->facts(); }
  [[nodiscard]] InspiralStage stage_at(double t) const override {
    InspiralStage stage = usual_->inspiral()->stage_at(t);
    stage.phase_phi += course_.shift.azimuthal_phase;
    // An eccentric one has its radial phase already.
    if (elements_.e == 0) stage.phase_r += course_.shift.radial_phase;
    return stage;
  }
  [[nodiscard]] double phase_error_at(double t) const override {
    return usual_->inspiral()->phase_error_at(t);
  }
  [[nodiscard]] double time_error_at(double t) const override {
    return usual_->inspiral()->time_error_at(t);
  }

 private:
  static constexpr const char* never_evolved = "a shifted worldline is never evolved";

  [[nodiscard]] OrbitPoint moved(OrbitPoint point) const {
    point.tau -= course_.shift.tau;
    point.phi += course_.shift.phi;
    return point;
  }

  std::shared_ptr<const Worldline> usual_;
};

}  // namespace

std::shared_ptr<const Worldline> shifted(std::shared_ptr<const Worldline> usual,
                                         const Shift& shift) {
  return shift.any() ? std::make_shared<ShiftedWorldline>(std::move(usual), shift) : usual;
}

}  // namespace rwz
