// Any worldline, as a spline of r and φ against τ.
//
// With a prime for d/dτ and N = ds/dτ, which slicing.hpp gives,
//     uʳ = r′/N,    L = r²φ′/N,    E = (4f + (1−2σ²) r′)/N.
// All are regular at the horizon.
#pragma once

#include <memory>
#include <vector>

#include "server/core/math/spline.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {

/// A spline, and where it stands.
struct SplinePath {
  Spline spline;
  long double tau_origin, phi_origin;  ///< from which the spline's τ and φ count
  /// Before the slice `settled` the motion is purely of the kind `past`.
  Extension past;
  double settled;
};

class SplineWorldline : public Worldline {
 public:
  /// It leaves the course and the elements to be set.
  explicit SplineWorldline(SplinePath path);

  /// Beyond its ends the particle stays where it is.
  [[nodiscard]] OrbitPoint at(long double tau) const override;
  [[nodiscard]] OrbitPoint at_time(long double t) const override;
  /// The last time that it comes in through this radius.
  [[nodiscard]] long double tau_inbound(long double radius) const override;

  void expand(WorldlineSeries<Lanes>& series, std::span<const OrbitPoint> points) const override;
  void expand(WorldlineSeries<Extended>& series, std::span<const OrbitPoint> points) const override;
  [[nodiscard]] Momenta momenta(const OrbitPoint& point) const override;
  [[nodiscard]] double doppler_factor(double sigma) const override;
  [[nodiscard]] double detail(const Interval& slices) const override;
  [[nodiscard]] double detail_outside(double sigma) const override;
  [[nodiscard]] Interval radii(const Interval& slices) const override;
  [[nodiscard]] double start_before(double tau, int l, double accuracy) const override;
  [[nodiscard]] Forerunner forerunner(double tau) const override;

  [[nodiscard]] const Spline& spline() const { return path_.spline; }
  /// The slices that it covers.
  [[nodiscard]] Interval extent() const;
  /// The first slice on which it is not timelike, if there is one.
  [[nodiscard]] std::optional<double> first_flaw() const { return flaw_; }
  /// The proper acceleration in the particle's frame, along and across the radius, over M/r².
  [[nodiscard]] std::array<double, 2> acceleration(double tau) const;
  /// Calls visit(τ) in the middle of each of the spline's intervals that meets these slices.
  void for_each_interval(const Interval& slices, const std::function<void(double)>& visit) const;

 protected:
  /// Turns it into its mirror image.
  void reflect();

 private:
  /// What is kept of each interval, and of each band of radii.
  struct Stretch {
    float least_radius, greatest_radius, detail;
  };
  struct Band {
    double doppler_factor = 1, detail = 0;
  };

  [[nodiscard]] Spline::Local local(long double tau, int terms) const;
  [[nodiscard]] size_t interval_of(double tau) const;
  [[nodiscard]] const Band& band_of(double sigma) const;
  void survey(size_t interval);
  template <class Real>
  void expand_spline(WorldlineSeries<Real>& series, std::span<const OrbitPoint> points) const;

  SplinePath path_;
  std::vector<Stretch> stretches_;
  std::vector<Band> bands_;
  std::optional<double> flaw_;
  long double last_outside_ = 0;  // the last slice that has a time t
};

}  // namespace rwz
