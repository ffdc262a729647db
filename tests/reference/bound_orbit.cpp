#include "tests/reference/bound_orbit.hpp"

#include <cfloat>
#include <optional>
#include <utility>

#include "tests/reference/bound_geodesic.hpp"
#include "tests/reference/radial_series.hpp"

#if LDBL_MANT_DIG < 113
#include <boost/multiprecision/float128.hpp>
#endif

namespace reference {
namespace {

#if LDBL_MANT_DIG < 113
using Quadruple = boost::multiprecision::float128;
#else
using Quadruple = long double;
#endif

template <class Real>
class HarmonicSum {
 public:
  using Complex = std::complex<Real>;

  HarmonicSum(const BoundMode& mode, const BoundGeodesic<Real>& orbit, int steps,
              const std::vector<int>& sixteenths)
      : orbit_(orbit),
        mode_(mode.scalar, orbit.energy, orbit.momentum, mode.l, mode.m),
        m_(mode.m),
        steps_(steps),
        // Phases and powers of r magnify the last place.
        round_off_(std::numeric_limits<Real>::epsilon() *
                   (100 + 10 * mode.l + mode.m * orbit.advance)),
        readings_(sixteenths.size()) {
    for (const int sixteenth : sixteenths) read_at_.push_back(sixteenth * steps / 16);
    for (int k = 0; k < 2 * steps; ++k) roots_.push_back(unit_phase<Real>(orbit.pi * k / steps));
    for (const auto& [r, velocity, phi] : orbit.outward_leg(steps)) {
      const int k = static_cast<int>(points_.size());
      const Real f = 1 - 2 / r;
      const auto [big_f, big_g] = mode_.sources(r, f, velocity);
      // The trapezoidal rule, with the inward leg as the conjugate of the outward one.
      const Complex weight = unit_phase<Real>(m_ * (orbit.advance * k / (2 * steps) - phi)) /
                             (f * f * (k % steps == 0 ? 2 * steps : steps));
      points_.push_back({r, weight * (big_g * f + big_f * (2 / (r * r))), -weight * big_f});
    }
  }

  // Adds harmonics both ways, over these frequencies and on until they are lost in their round-off.
  // Returns false if the points are too few for that.
  bool add_all(Real slowest, Real fastest) {
    for (const int way : {1, -1}) {
      for (int n = std::min(way, 0), quiet = 0; quiet < 3 + std::abs(n) / 30; n += way) {
        // The quadrature takes n for n − 2·steps, which must lie beyond the other end.
        if (std::abs(n) > steps_) return false;
        const bool lost = add(n);
        if (orbit_.e == 0) return true;
        const Real omega = orbit_.frequency(m_, n);
        quiet = lost && (way < 0 ? omega < slowest : omega > fastest) ? quiet + 1 : 0;
      }
    }
    return true;
  }

  [[nodiscard]] BoundSolution result() const {
    const auto narrow = [](const Sum& sum) {
      return Known{
          {static_cast<long double>(sum.value.real()), static_cast<long double>(sum.value.imag())},
          static_cast<long double>(sum.error)};
    };
    BoundSolution result{.fluxes = {}, .readings = {}, .work = work_};
    std::transform(fluxes_.begin(), fluxes_.end(), result.fluxes.begin(), narrow);
    for (const auto& [n, amplitudes] : harmonics_)
      result.harmonics.push_back({n, {narrow(amplitudes[0]), narrow(amplitudes[1])}});
    for (size_t j = 0; j < readings_.size(); ++j) {
      BoundReading& reading = result.readings.emplace_back();
      reading.mixed = {narrow(readings_[j].mixed[0]), narrow(readings_[j].mixed[1])};
      reading.t = static_cast<long double>(time(read_at_[j]));
      std::transform(readings_[j].waves.begin(), readings_[j].waves.end(), reading.waves.begin(),
                     narrow);
      std::transform(readings_[j].limits.begin(), readings_[j].limits.end(), reading.limits.begin(),
                     narrow);
    }
    return result;
  }

 private:
  struct Point {
    Real r;
    Complex of_value, of_slope;  // the weights of X and ∂X/∂r* in the integral, less exp(inΩ_r t)
  };
  struct Sum {
    Complex value;
    Real error = 0;

    void add(const Sum& amplitude, Complex factor) {
      value += amplitude.value * factor;
      error += amplitude.error * magnitude(factor);
    }
  };
  struct Reading {
    std::array<Sum, 4> waves;
    std::array<Sum, 8> limits;
    std::array<Sum, 2> mixed;
  };

  [[nodiscard]] Real time(int k) const { return orbit_.period * k / (2 * steps_); }

  // Returns whether both amplitudes are lost in their round-off.
  bool add(int n) {
    const Real omega = orbit_.frequency(m_, n);
    std::array<std::vector<Wave<Real>>, 2> waves;  // X₊ and X₋
    std::array<Sum, 2> amplitudes;
    for (const int side : {0, 1}) {
      RadialSeries<Real> series(mode_, omega, side == 1, points_.back().r);
      waves[side].resize(points_.size());
      for (int j = 0; j <= steps_; ++j) {
        const int k = side == 1 ? j : steps_ - j;
        const Point& point = points_[k];
        const Wave<Real>& wave = waves[side][k] = series.at(point.r);
        const Complex& root = roots_[(static_cast<long>(n) + 2 * steps_) * k % (2 * steps_)];
        Sum& integral = amplitudes[1 - side];
        integral.value += wave.value * (point.of_value * root).real() +
                          wave.slope * (point.of_slope * root).real();
        integral.error += magnitude(wave.value) * magnitude(point.of_value) +
                          magnitude(wave.slope) * magnitude(point.of_slope);
      }
    }
    work_ += steps_ + 100;
    const Complex wronskian =
        waves[1][0].value * waves[0][0].slope - waves[0][0].value * waves[1][0].slope;
    // Its square could overflow.
    const Real size = magnitude(wronskian);
    bool lost = true;
    for (const int side : {0, 1}) {
      Sum& amplitude = amplitudes[side];
      amplitude = {amplitude.value / size / (wronskian / size),
                   2 * round_off_ * amplitude.error / size};
      lost = lost && magnitude(amplitude.value) <= amplitude.error;
      add_fluxes(side, omega, amplitude);
      for (size_t j = 0; j < readings_.size(); ++j)
        add_reading(side, omega, amplitude, waves[side][read_at_[j]], j);
    }
    if (omega != 0) harmonics_.emplace_back(n, amplitudes);
    return lost;
  }

  void add_fluxes(int side, Real omega, const Sum& amplitude) {
    const Real& re = amplitude.value.real();
    const Real& im = amplitude.value.imag();
    const Sum square{re * re + im * im,
                     (2 * magnitude(amplitude.value) + amplitude.error) * amplitude.error};
    // Negative n is counted for m = 0 too, so the factor holds as it stands.
    fluxes_[side].add(square, mode_.flux_factor() * omega * omega);
    fluxes_[2 + side].add(square, mode_.flux_factor() * omega * m_);
  }

  void add_reading(int side, Real omega, const Sum& amplitude, const Wave<Real>& wave, size_t j) {
    const Real t = time(read_at_[j]);
    const Real r = points_[read_at_[j]].r;
    const Real f = 1 - 2 / r;
    const Complex rate(0, -omega);
    Reading& reading = readings_[j];
    // A static field falls off as r⁻ˡ.
    if (side == 1 || omega != 0 || mode_.l == 0) {
      const Complex phase = unit_phase<Real>(-omega * (t + 4 * side));
      reading.waves[2 * side].add(amplitude, phase);
      reading.waves[2 * side + 1].add(amplitude, phase * rate);
    }
    const Complex curvature = wave.value * (f * mode_.potential(r) / (r * r) - omega * omega);
    const std::array<Complex, 4> factors{wave.value, wave.value * rate, wave.slope / f,
                                         (curvature - wave.slope * (2 / (r * r))) / (f * f)};
    reading.mixed[1 - side].add(amplitude, factors[2] * rate * unit_phase<Real>(-omega * t));
    for (size_t c = 0; c < factors.size(); ++c)
      reading.limits[4 * (1 - side) + c].add(amplitude, factors[c] * unit_phase<Real>(-omega * t));
  }

  const BoundGeodesic<Real>& orbit_;
  ModeEquation<Real> mode_;
  int m_, steps_;
  Real round_off_;
  std::vector<Point> points_;
  std::vector<Complex> roots_;
  std::vector<int> read_at_;
  std::array<Sum, 4> fluxes_;
  std::vector<Reading> readings_;
  std::vector<std::pair<int, std::array<Sum, 2>>> harmonics_;
  double work_ = 0;
};

template <class Real>
BoundSolution sum_harmonics(const BoundMode& mode, const std::vector<int>& sixteenths) {
  const BoundGeodesic<Real> orbit(mode.p, mode.e);
  // On a Kepler orbit the harmonics fall as exp(−n·decay) beyond m times the angular velocity at
  // periastron. The flux has a factor ω²ˡ, so its peak can lie that much farther out.
  const double root = std::sqrt(1 - mode.e * mode.e);
  const double decay = std::log((1 + root) / mode.e) - root;
  const double kepler = std::pow(root * root / mode.p, 1.5);
  const auto turning_at = [&](double r) {
    return mode.m * static_cast<double>(orbit.momentum / orbit.energy) * (r - 2) / (r * r * r);
  };
  const double slowest = turning_at(mode.p / (1 - mode.e));
  const double turning = turning_at(mode.p / (1 + mode.e));
  const double fastest = turning + (mode.l + 2) * kepler / decay;
  const double highest =
      turning + (mode.l + 0.7 * std::numeric_limits<Real>::digits) * kepler / decay;
  const double harmonics = (highest - static_cast<double>(orbit.frequency(mode.m, 0))) /
                           static_cast<double>(orbit.frequency(0, 1));
  for (int steps = 16 * (1 + static_cast<int>(harmonics / 14));;
       steps = 16 * (steps * 3 / 32 + 1)) {
    HarmonicSum<Real> sum(mode, orbit, steps, sixteenths);
    if (sum.add_all(slowest, fastest)) return sum.result();
  }
}

}  // namespace

BoundSolution solve_bound(const BoundMode& mode, Arithmetic arithmetic,
                          const std::vector<int>& sixteenths) {
  return arithmetic == Arithmetic::extended ? sum_harmonics<long double>(mode, sixteenths)
                                            : sum_harmonics<Quadruple>(mode, sixteenths);
}

double frequency_ratio(double p, double e) {
  const BoundGeodesic<long double> orbit(p, e);
  return static_cast<double>(orbit.advance / (2 * orbit.pi));
}

}  // namespace reference
