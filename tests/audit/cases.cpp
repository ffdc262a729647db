#include "tests/audit/cases.hpp"

#include <algorithm>
#include <array>
#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "rwz/limits.hpp"
#include "tests/audit/draw.hpp"

namespace audit {
namespace {

// The p at which Ω_φ/Ω_r has this value.
double p_of_ratio(double ratio, double e) {
  std::uintmax_t iterations = 100;
  return boost::math::tools::toms748_solve(
             [&](double p) { return reference::frequency_ratio(p, e) - ratio; }, 6 + 2 * e + 1e-6,
             1000.0, boost::math::tools::eps_tolerance<double>(), iterations)
      .first;
}

}  // namespace

Case draw_case(unsigned seed, unsigned number, bool quick, int lmax) {
  constexpr std::array families{"ordinary", "wide", "resonant", "separatrix",
                                "ordinary", "wide", "resonant", "circular"};
  Draw draw(seed, number);
  Case result;
  result.family = families.at(number % families.size());
  auto& [scalar, p, e, l, m] = result.mode;
  scalar = draw.chance(0.4);
  e = draw.chance(0.3) ? draw.log_between(1e-4, 0.1) : draw.between(0.1, quick ? 0.6 : 0.9);
  const int lowest = scalar ? 0 : 2;
  l = draw.from_to(lowest, draw.chance(0.5) ? 6 : quick ? 22 : 30);
  m = draw.chance(0.15) ? l : draw.from_to(0, l);
  const double widest = std::min(1000.0, rwz::limits::max_apastron * (1 - e));
  if (result.family == "ordinary") {
    p = 6 + 2 * e + draw.log_between(0.3, 30);
  } else if (result.family == "wide") {
    p = draw.log_between(30, widest);
  } else if (result.family == "separatrix") {
    p = 6 + 2 * e + draw.log_between(quick ? 0.01 : 1e-6, 0.3);
  } else if (result.family == "circular") {
    e = 0;
    p = draw.log_between(6.01, 1000);
  } else {
    // The harmonic n = −turns is nearly static.
    m = draw.from_to(1, 4);
    l = std::max(m, lowest) + (draw.chance(0.7) ? draw.from_to(0, 2) : draw.from_to(0, 16));
    const int turns = draw.from_to(m + 1, 3 * m);
    const double miss = draw.log_between(1e-6, 3e-2) * (draw.chance(0.5) ? 1 : -1);
    p = p_of_ratio(static_cast<double>(turns) / m + miss, e);
  }
  if (l > lmax) {
    l = draw.from_to(lowest, lmax);
    m = draw.from_to(0, l);
  }
  // The other scalar modes are zero.
  if (scalar && (l + m) % 2 != 0) l += l < lmax ? 1 : -1;
  result.sixteenth = draw.from_to(1, 15);
  const auto any_tolerance = [&] { return draw.log_between(1e-12, 0.1); };
  result.flux_tolerances = {default_tolerance, any_tolerance(), any_tolerance(),
                            std::pow(10.0, -draw.from_to(1, 12))};
  result.particle_tolerances = {default_tolerance, any_tolerance()};
  result.waveform_tolerances = {draw.chance(0.3) ? default_tolerance : any_tolerance()};
  return result;
}

}  // namespace audit
