// A bound geodesic r = p/(1 + e cos χ), from quadratures of Darwin's equations.
#pragma once

#include <boost/math/constants/constants.hpp>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <limits>
#include <vector>

namespace reference {

template <class Real>
class BoundGeodesic {
 public:
  struct Point {
    Real r, velocity, phi;  ///< the velocity is dr/ds
  };

  /// Requires p > 6 + 2e.
  BoundGeodesic(Real semi_latus_rectum, Real eccentricity) : p(semi_latus_rectum), e(eccentricity) {
    using std::sqrt;
    energy = sqrt(((p - 2) * (p - 2) - 4 * e * e) / (p * (p - 3 - e * e)));
    momentum = p / sqrt(p - 3 - e * e);
    // The panels narrow toward periastron, where a whirling orbit lingers.
    for (Real to = pi, width = pi / 32; to > 0; to -= width) {
      width = to < 1e-5 ? to : std::min<Real>(width, to / 3);
      period += 2 * integral(&BoundGeodesic::time_rate, to - width, to);
      advance += 2 * integral(&BoundGeodesic::phi_rate, to - width, to);
    }
  }

  [[nodiscard]] Real frequency(int m, int n) const { return (m * advance + 2 * pi * n) / period; }

  /// At t = k·period/(2·steps), from periastron to apastron. The steps must resolve the motion.
  [[nodiscard]] std::vector<Point> outward_leg(int steps) const {
    using std::abs;
    const Real step = period / (2 * steps);
    std::vector<Point> points{point(0, 0)};
    for (Real chi = 0; std::ssize(points) < steps;) {
      Real next = chi + step / time_rate(chi);
      // Newton's method, and one more turn of it once half of the digits are there.
      for (int settled = 0; settled < 2;) {
        const Real change =
            (integral(&BoundGeodesic::time_rate, chi, next) - step) / time_rate(next);
        next -= change;
        if (!(change * change > std::numeric_limits<Real>::epsilon() * next * next)) ++settled;
      }
      points.push_back(
          point(next, points.back().phi + integral(&BoundGeodesic::phi_rate, chi, next)));
      chi = next;
    }
    points.push_back(point(pi, advance / 2));
    return points;
  }

  const Real pi = boost::math::constants::pi<Real>();
  Real p, e, energy, momentum;
  Real period = 0, advance = 0;  ///< of t and of φ

 private:
  [[nodiscard]] Real radius(Real chi) const {
    using std::cos;
    const Real half = cos(chi / 2);
    return p / (1 - e + 2 * e * half * half);
  }

  [[nodiscard]] Real phi_rate(Real chi) const {
    using std::sin, std::sqrt;
    const Real half = sin(chi / 2);
    return sqrt(p / (p - 6 - 2 * e + 4 * e * half * half));
  }

  [[nodiscard]] Real time_rate(Real chi) const {
    const Real r = radius(chi);
    return phi_rate(chi) * energy * r * r * r / (momentum * (r - 2));
  }

  [[nodiscard]] Point point(Real chi, Real phi) const {
    using std::sin;
    return {radius(chi), e * sin(chi) * momentum / (p * phi_rate(chi)), phi};
  }

  [[nodiscard]] Real integral(Real (BoundGeodesic::*rate)(Real) const, Real from, Real to) const {
    return boost::math::quadrature::gauss<Real, 20>::integrate(
        [&](Real chi) { return (this->*rate)(chi); }, from, to);
  }
};

}  // namespace reference
