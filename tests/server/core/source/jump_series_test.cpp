#include "server/core/source/jump_series.hpp"

#include "server/core/accuracy/choice.hpp"
#include "server/core/evolution/discrete_mode.hpp"
#include "server/core/measure/signal.hpp"
#include "tests/server/core/motion/paths.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

using Complex = std::complex<double>;

// A second implementation: the sources G and F as docs/method.md first states them, in
// Schwarzschild time, with every time derivative taken by differences.
class TextbookSource {
 public:
  TextbookSource(testing::Path path, const Mode& mode) : path_(std::move(path)), mode_(mode) {}

  [[nodiscard]] std::array<Complex, 2> jumps(double t) const {
    const Point at = point(t);
    const Complex jump_rate = rate([&](double time) { return jump(time); }, t);
    const Complex acceleration = rate([&](double time) { return Complex(point(time).r_dot); }, t);
    const Complex slope = (sources(t)[0] - 2 * at.r_dot * jump_rate -
                           (acceleration - at.f * 2 / (at.r * at.r)) * jump(t)) /
                          (at.f * at.f - at.r_dot * at.r_dot);
    const double sigma = 2 / at.r;
    const double height_slope = (1 - 2 * sigma * sigma) / (2 * sigma * sigma * at.f);
    return {-jump(t),
            2 / (sigma * sigma) * slope + 4 * height_slope * (jump_rate - at.r_dot * slope)};
  }

 private:
  struct Point {
    double r, f, u_t, r_dot, phi_dot;
    Complex y, y_theta;
  };

  template <class Function>
  static Complex rate(Function function, double t) {
    constexpr double h = 0.02;
    return (8.0 * (function(t + h) - function(t - h)) - function(t + 2 * h) + function(t - 2 * h)) /
           (12 * h);
  }

  [[nodiscard]] Point point(double t) const {
    const testing::Place at = path_(t);
    const Complex turn = std::polar(1.0, -mode_.m * at.phi);
    const auto y = [&](double theta) {
      return std::sph_legendre(mode_.l, mode_.m, M_PI / 2 + theta / 50);
    };
    return {
        at.r, 1 - 2 / at.r, at.u_t(), at.r_dot, at.phi_dot, y(0) * turn, 50.0 * rate(y, 0) * turn};
  }

  [[nodiscard]] Complex jump(double t) const {
    return sources(t)[1] / (std::pow(point(t).f, 2) - std::pow(point(t).r_dot, 2));
  }

  // G and F.
  [[nodiscard]] std::array<Complex, 2> sources(double t) const {
    const auto [r, f, u_t, r_dot, phi_dot, y, y_theta] = point(t);
    const double l = mode_.l;
    const double m = mode_.m;
    const double k = (l + 2) * (l - 1) / 2;
    const double gap = f * f - r_dot * r_dot;
    if (mode_.field == Field::scalar) return {-4 * M_PI * f * y / (r * u_t), 0};
    if (equation_of(mode_) == Equation::axial) {
      const auto p = [&](const Point& at) {
        return 16 * M_PI * at.u_t * at.phi_dot * at.y_theta / (l * (l + 1));
      };
      const Complex flow = rate([&](double time) { return point(time).r_dot * p(point(time)); }, t);
      return {(r * flow - (gap + 2 * f / r) * p(point(t))) / k, r * gap * p(point(t)) / k};
    }
    const double big = k + 3 / r;
    const Complex q = 8 * M_PI * u_t * y / (r * r);
    const Complex q_r = Complex(0, -16 * M_PI * m) * u_t * r_dot * phi_dot * y / (l * (l + 1));
    const Complex flat = 8 * M_PI * u_t * phi_dot * phi_dot * y;
    const Complex sharp = 4 * r * r * (k + 1 - m * m) * flat / ((l + 2) * (l + 1) * l * (l - 1));
    const double a = r * r * f / ((k + 1) * big);
    const double a_slope = a * (2 / r + 2 / (r * r * f) + 3 / (r * r * big));
    return {(r * (big - f) * r_dot * r_dot * q + r * f * f * flat -
             f * f * (k * (k - 1) * r * r + (4 * k - 9) * r + 15) * q / (r * big)) /
                    ((k + 1) * big) +
                2 * f * q_r / big - f * sharp / r - (a_slope * gap + 4 * a * f / (r * r)) * q,
            a * gap * q};
  }

  testing::Path path_;
  Mode mode_;
};

DiscreteMode<double> discretised(const Orbit& orbit, const Mode& mode) {
  return {orbit, mode, automatic_resolution({.orbit = orbit, .mode = mode}, 12)};
}

std::vector<Orbit> every_kind_of_orbit() {
  return {Orbit::circular(7), Orbit::from_elements(9, 0.6), Orbit::from_constants(1.2, 7),
          Orbit::from_constants(1.1, -2)};
}

testing::Path path_of(const Orbit& geodesic) {
  return [=](double t) {
    const OrbitPoint at = geodesic.at_time(t);
    const long double r = at.radius();
    const long double u_t = geodesic.energy() / (1 - 2 / r);
    return testing::Place{static_cast<double>(r), static_cast<double>(at.phi),
                          static_cast<double>(at.radial_velocity / u_t),
                          static_cast<double>(geodesic.angular_momentum() / (r * r * u_t))};
  };
}

void expect_textbook_jumps(const Orbit& orbit, const testing::Path& path, testing::Random& random) {
  for (int trial = 0; trial < 15; ++trial) {
    const int l = random.from_to(2, 6);
    const int m = random.from_to(0, l);
    const Mode mode{(l + m) % 2 == 0 && trial % 3 == 0 ? Field::scalar : Field::gravity, l, m};
    const double t = random.between(-60, 0);
    const auto jumps = discretised(orbit, mode).instant(orbit.at_time(t).tau).jumps.value();
    const auto expected = TextbookSource(path, mode).jumps(t);
    for (const int n : {0, 1}) {
      EXPECT_LE(std::abs(jumps.at_particle(0, n) - expected.at(n)), 1e-7 * std::abs(expected.at(n)))
          << l << "," << m;
    }
  }
}

TEST(JumpSeries, StartsFromTheTextbookSources) {
  testing::Random random(2);
  for (const Orbit& orbit : every_kind_of_orbit())
    expect_textbook_jumps(orbit, path_of(orbit), random);
}

// Here E and L change by tenths of themselves, so the terms in their rates are large.
TEST(JumpSeries, StartsFromTheTextbookSourcesOnAnAcceleratedWorldline) {
  testing::Random random(5);
  for (const double omega : {0.01, 0.045, -0.03}) {
    const testing::Path path = testing::shaken_circle(omega);
    expect_textbook_jumps(testing::tabulated(path, -150, 100), path, random);
  }
}

// g is one function of τ and σ, so series about two nearby instants must describe the same one.
// They do only if each solves the wave equation.
TEST(JumpSeries, NeighbouringSeriesAgree) {
  std::vector<Orbit> orbits = every_kind_of_orbit();
  orbits.push_back(testing::tabulated(testing::shaken_circle(0.045), -150, 100));
  for (const Orbit& orbit : orbits) {
    for (const Mode mode :
         {Mode{Field::gravity, 2, 2}, {Field::gravity, 3, 2}, {Field::scalar, 1, 1}}) {
      const auto discrete = discretised(orbit, mode);
      // The plunge crosses the horizon between the two.
      const long double tau =
          orbit.kind() == OrbitKind::plunge ? orbit.tau_inbound(2) - 0.004L : -6;
      constexpr double later = 0.01;
      const std::vector<double> sigma{static_cast<double>(orbit.at(tau).sigma * 1.004L)};
      const auto derivatives = discrete.instant(tau).jumps.value().at(5, sigma);
      Complex predicted = 0;
      for (int i = 4; i >= 0; --i) predicted = predicted * (later / (i + 1)) + derivatives[i];
      const Complex found = discrete.instant(tau + later).jumps.value().at(1, sigma)[0];
      EXPECT_LT(std::abs(found - predicted), 1e-5 * std::abs(found - derivatives[0]))
          << static_cast<int>(orbit.kind());
    }
  }
}

}  // namespace
}  // namespace rwz
