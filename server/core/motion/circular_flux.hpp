// F(v): the energy flux of the circular orbit r = 1/v², at both boundaries, over (32/5) v¹⁰. It is
// interpolated on fixed panels that cover all that an inspiral and its plunge need.
#pragma once

#include <vector>

#include "rwz/inspiral.hpp"
#include "server/core/math/series.hpp"

namespace rwz {

/// The power of ten that decides which fluxes a tolerance needs.
inline int flux_digits(double tolerance) {
  return static_cast<int>(std::ceil(-std::log10(tolerance) - 1e-9));
}

/// Short enough to be the same on every machine, as it goes into a cache's keys.
inline double node_number(long double value) {
  const long double scale = std::pow(10.0L, 11 - std::floor(std::log10(value)));
  return static_cast<double>(std::round(value * scale) / scale);
}

class CircularFlux {
 public:
  CircularFlux(double tolerance, const FluxSource& fluxes);

  [[nodiscard]] double at(double v) const;
  /// F(v(y)), as a series in y.
  [[nodiscard]] Series<double> along(const Series<double>& v) const;
  [[nodiscard]] double relative_error(double v) const { return panel_of(v).error; }
  [[nodiscard]] int orbits() const { return orbits_; }

 private:
  struct Panel {
    double centre, half_width;
    std::vector<double> terms;  // of (1 − 3v²) F, which is finite at the light ring
    double error;
  };

  [[nodiscard]] const Panel& panel_of(double v) const;

  std::vector<Panel> panels_;
  int orbits_ = 0;
};

}  // namespace rwz
