// The jump series of one mode at points of its orbit.
//
// They are worked out in double precision, for several points at once. For extended precision the
// terms of the lower half of the degrees are done again as Extended; the others are so small
// that their last places do not count.
#pragma once

#include <span>
#include <vector>

#include "server/core/grid/resolution.hpp"
#include "server/core/source/jump_series.hpp"

namespace rwz {

template <class Real>
class ModeJumps {
 public:
  /// The resolution must outlive it.
  ModeJumps(Orbit orbit, const Mode& mode, const Resolution& resolution);

  /// At no more than Lanes::count points, whose exp(−imφ) are `rotations`.
  [[nodiscard]] std::vector<JumpSeries<Real>> at(
      std::span<const OrbitPoint> points, std::span<const std::complex<Extended>> rotations) const;

 private:
  [[nodiscard]] SourceJumps<Extended> precise_source(const WorldlineSeries<Extended>& line,
                                                     std::complex<Extended> rotation) const;
  [[nodiscard]] JumpSeries<Real> steady(const OrbitPoint& point,
                                        std::complex<Extended> rotation) const;
  [[nodiscard]] std::vector<std::complex<Lanes>> terms_in_lanes(
      std::span<const OrbitPoint> points, std::span<const std::complex<Extended>> rotations) const;
  void refine(const OrbitPoint& point, std::complex<Extended> rotation,
              std::vector<std::complex<Real>>& rows) const;

  Orbit orbit_;
  Mode mode_;
  const Resolution& resolution_;
  Potential potential_;
  Extended harmonic_;
  int stages_;
  /// The series' total degree. Time derivatives use it up, but the higher ones weigh little in a
  /// step.
  int degree_;
};

}  // namespace rwz
