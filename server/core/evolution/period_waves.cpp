#include "server/core/evolution/period_waves.hpp"

#include <cmath>

namespace rwz {
namespace {

// The filter's width times the shortest step. A narrower one passes less noise, but undoing it
// magnifies the errors of the outer harmonics. Measure the time of `rwz flux --p 10 --e 0.5`.
constexpr double band_width = 2;
// The filter forgets how it started within this many steps, to the last place of long double.
constexpr int settling_steps = 48;

// Round the frequencies that the particle passes through.
PassBand band_for(const Course& course, int m, long double step) {
  const long double ratio = course.innermost / course.outermost;
  const long double middle =
      std::copysign(course.typical_frequency * (1 + ratio * ratio) / 2, course.azimuthal_frequency);
  return {static_cast<double>(4 * m * middle), static_cast<double>(band_width / step)};
}

}  // namespace

template <class Real>
Harmonics filtered_harmonics(const DiscreteMode<Real>& discrete, const Period<Real>& period,
                             const std::vector<std::complex<Real>>& stages) {
  const int m = discrete.mode().m;
  const std::int64_t steps = period.steps();
  const PassBand band = band_for(discrete.orbit().course(), m, discrete.resolution().step);
  BandFilter<Real> filter(band);
  // The waves are interpolated in the frame that turns with the particle, where they are slowest.
  Signal turning;
  for (std::int64_t count = -settling_steps; count < steps; ++count) {
    const std::int64_t n = (count % steps + steps) % steps;
    if (n == 0) filter.turn(std::conj(period.phase(steps)));
    if (count >= 0) {
      for (const std::complex<Real>& wave : filter.output())
        turning.values.emplace_back(wave * period.turn(n));
      turning.values.emplace_back(period.lead(n));
    }
    filter.advance(hermite_rule<Real>(period.order(n)), period.step(n),
                   &stages[2 * period.stages_before(n)]);
  }
  sample_evenly(period.slices(), turning);
  std::vector<std::vector<std::complex<double>>> waves(2);
  for (size_t k = 0; k < turning.values.size(); k += 3) {
    const std::complex<double> back = std::polar(1.0, -m * turning.values[k + 2].real());
    for (size_t c = 0; c < 2; ++c) waves[c].push_back(turning.values[k + c] * back);
  }
  return {discrete.orbit(), discrete.mode(), band, std::move(waves)};
}

template Harmonics filtered_harmonics(const DiscreteMode<double>&, const Period<double>&,
                                      const std::vector<std::complex<double>>&);
template Harmonics filtered_harmonics(const DiscreteMode<Extended>&, const Period<Extended>&,
                                      const std::vector<std::complex<Extended>>&);

}  // namespace rwz
