// A second method for the energy that an unbound geodesic radiates to infinity, sharing no code
// with rwz. It prints rows for tests/data:   unbound_energy gravity|scalar E L LMAX
//
// In the frequency domain a mode's amplitude at infinity is
//     C(ω) = ∫ dt exp(iωt) [G X/f − F ∂r(X/f)] / W,
// with the sources of docs/method.md, X the solution that is ingoing at the horizon, and W its
// Wronskian with the outgoing one. The energy is c ∫ ω²|C|² dω/2π. Far out the integrand only
// oscillates, so there the path turns into the complex r plane, where it decays.
#include <fmt/core.h>

#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/roots.hpp>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <complex>
#include <numbers>
#include <optional>
#include <string>

namespace {

using Complex = std::complex<double>;
using std::numbers::pi;
constexpr Complex i(0, 1);

enum class Equation { scalar, axial, polar };

/// Along a path: X, ∂X/∂r*, t, φ, and the integral for C.
using State = std::array<Complex, 5>;

/// A point of a path with parameter s. `height` is r − 2, which r itself cannot resolve. The radial
/// velocity is `velocity`·`factor` and dr/ds is `slope`·`factor`, as both vanish at a periastron.
struct Place {
  Complex height, slope, velocity;
  double factor = 1;
};

class Problem {
 public:
  Problem(bool scalar, double energy, double momentum, int l, int m)
      : equation_(scalar             ? Equation::scalar
                  : (l + m) % 2 == 1 ? Equation::axial
                                     : Equation::polar),
        energy_(energy),
        momentum_(momentum),
        l_(l),
        m_(m),
        lambda_((l + 2) * (l - 1) / 2.0),
        harmonic_(equation_ == Equation::axial
                      ? std::sqrt((l - m) * (l + m + 1.0)) * std::sph_legendre(l, m + 1, pi / 2)
                      : std::sph_legendre(l, m, pi / 2)),
        periastron_(find_periastron()) {}

  /// Of m and −m together.
  [[nodiscard]] double energy() const {
    const double coefficient = equation_ == Equation::scalar ? 1 / (4 * pi) : spin() / (64 * pi);
    const auto density = [&](double omega) { return std::norm(omega * amplitude(omega)); };
    double sum = 0;
    for (const double sign : {1.0, -1.0}) {
      // The spectrum has terms in ω ln ω, and resonances of width 0.09.
      for (double from = 0, to = 1e-9, part = 1; from < 0.2 || part > 1e-13 * sum;) {
        part = boost::math::quadrature::gauss<double, 10>::integrate(
            [&](double omega) { return density(sign * omega); }, from, to);
        sum += part;
        from = std::exchange(to, to + std::min(to < 1e-4 ? 4 * to : to, 0.05));
      }
    }
    return (m_ == 0 ? 1 : 2) * coefficient * sum / (2 * pi);
  }

 private:
  [[nodiscard]] double spin() const { return (l_ + 2) * (l_ + 1) * l_ * (l_ - 1); }

  /// (uʳ)²
  [[nodiscard]] Complex speed_squared(Complex r) const {
    return energy_ * energy_ - 1 + 2.0 / r - momentum_ * momentum_ * (r - 2.0) / (r * r * r);
  }

  [[nodiscard]] std::optional<double> find_periastron() const {
    const double square = momentum_ * momentum_;
    if (square <= 16) return std::nullopt;
    const double peak = square * (1 - std::sqrt(1 - 12 / square)) / 2;
    if (speed_squared(peak).real() > 0) return std::nullopt;
    return boost::math::tools::bisect([&](double r) { return speed_squared(r).real(); }, peak,
                                      square, boost::math::tools::eps_tolerance<double>())
        .first;
  }

  [[nodiscard]] Complex potential(Complex r) const {
    if (equation_ != Equation::polar)
      return l_ * (l_ + 1) + (equation_ == Equation::axial ? -6.0 : 2.0) / r;
    const double n = lambda_;
    return (2 * n * n * (n + 1) + (6 * n * n + (18 * n + 18.0 / r) / r) / r) /
           ((n + 3.0 / r) * (n + 3.0 / r));
  }

  /// F and G over the harmonic, at radial velocity u.
  [[nodiscard]] std::array<Complex, 2> sources(Complex r, Complex f, Complex u) const {
    const Complex ut = energy_ / f;
    const Complex r_dot = u / ut;
    const Complex phi_dot = momentum_ / (r * r * ut);
    const Complex f_prime = 2.0 / (r * r);
    const Complex gap = f * (1.0 + momentum_ * momentum_ / (r * r)) / (ut * ut);  // f² − ṙ²
    const double n = lambda_;
    if (equation_ == Equation::scalar) return {0.0, -4 * pi * f / (r * ut)};
    if (equation_ == Equation::axial) {
      const Complex p = 16 * pi * ut * phi_dot / (l_ * (l_ + 1));
      const Complex u_dot = (momentum_ * momentum_ * (r - 3.0) / (r * r) - 1.0) / (r * r * ut);
      const Complex change =  // of ṙP
          p * (u_dot / ut + r_dot * (r_dot * (f_prime / f - 2.0 / r) - i * m_ * phi_dot));
      return {r * gap * p / n, (r * change - (gap + 2.0 * f / r) * p) / n};
    }
    const Complex big = n + 3.0 / r;
    const Complex q = 8 * pi * ut / (r * r);
    const Complex q_r = -16 * pi * i * m_ * u * phi_dot / (l_ * (l_ + 1));
    const Complex flat = 8 * pi * ut * phi_dot * phi_dot;
    const Complex sharp = 4.0 * r * r * (n + 1 - m_ * m_) * flat / spin();
    const Complex a = r * r * f / ((n + 1) * big);
    const Complex a_prime = a * (2.0 / r + f_prime / f + 3.0 / (r * r * big));
    const Complex bracket = r * (big - f) * r_dot * r_dot * q + r * f * f * flat -
                            f * f * ((n * (n - 1) * r + 4 * n - 9.0) * r + 15.0) * q / (r * big);
    return {a * gap * q, bracket / ((n + 1) * big) + 2.0 * f * q_r / big - f * sharp / r -
                             (a_prime * gap + 2.0 * a * f * f_prime) * q};
  }

  /// From s = `from` to `to`. Without a velocity, only X moves on.
  template <class Path>
  void follow(double omega, Path path, double from, double to, State& state) const {
    const auto rates = [&](const State& y, State& rate, double s) {
      const Place place = path(s);
      const Complex r = 2.0 + place.height;
      const Complex f = place.height / r;
      const Complex tortoise = place.slope * place.factor / f;
      rate = {y[1] * tortoise, (f * potential(r) / (r * r) - omega * omega) * y[0] * tortoise};
      if (place.velocity == 0.0) return;
      const Complex proper = place.slope / place.velocity;
      rate[2] = proper * energy_ / f;
      rate[3] = proper * momentum_ / (r * r);
      const auto [big_f, big_g] = sources(r, f, place.velocity * place.factor);
      rate[4] = rate[2] * std::exp(i * (omega * y[2] - m_ * y[3])) *
                (big_g * y[0] / f - big_f * (y[1] - 2.0 * y[0] / (r * r)) / (f * f));
    };
    namespace ode = boost::numeric::odeint;
    ode::integrate_adaptive(ode::make_controlled<ode::runge_kutta_fehlberg78<State>>(1e-14, 1e-13),
                            rates, state, from, to, (to - from) * 1e-6);
  }

  /// X at r, up to a phase.
  [[nodiscard]] State ingoing(double omega, double r) const {
    State state{1, -i * omega};
    follow(
        omega,
        [](double s) {
          return Place{std::exp(s), std::exp(s), 0};
        },
        horizon, std::log(r - 2), state);
    return state;
  }

  /// |W|, outside the potential's barrier. Down from the complex plane, any solution soon becomes
  /// the outgoing one; its flux gives its size.
  [[nodiscard]] double wronskian(double omega) const {
    const double r = 10 + 2 * (l_ + 1) / std::abs(omega);
    const State x = ingoing(omega, r);
    State out{1, i * omega};
    follow(
        omega,
        [&](double s) {
          return Place{r - 2 + i * s / omega, i / omega, 0};
        },
        25, 0, out);
    return std::abs(x[0] * out[1] - x[1] * out[0]) /
           std::sqrt((std::conj(out[0]) * out[1]).imag() / omega);
  }

  /// The integral over one leg of the orbit, outward from its lowest point. `way` is the sign of
  /// uʳ.
  [[nodiscard]] Complex leg(double omega, double way) const {
    const double bend = 4 * periastron_.value_or(5);
    State state{1, -i * omega};
    if (periastron_) {
      const double p = *periastron_;
      const double cubic = energy_ * energy_ - 1;  // r³(uʳ)² is divided by r − p
      state = ingoing(omega, p);
      const auto path = [&](double s) {
        const double r = p + s * s;
        const double rest = (cubic * r + cubic * p + 2) * r - 2 * momentum_ * momentum_ / p;
        return Place{r - 2, 2, way * std::sqrt(rest / (r * r * r)), s};
      };
      follow(omega, path, 0, std::sqrt(bend - p), state);
    } else {
      const auto path = [&](double s) {
        return Place{std::exp(s), std::exp(s), way * std::sqrt(speed_squared(2 + std::exp(s)))};
      };
      follow(omega, path, horizon, std::log(bend - 2), state);
    }
    const Complex direction = std::polar(1.0, std::copysign(pi / 4, omega * way));
    const auto ray = [&](double s) {
      const Complex r = bend + direction * s;
      return Place{r - 2.0, direction, way * std::sqrt(speed_squared(r))};
    };
    // On until the decay of exp(iωt) has overcome the growth of X.
    for (double s = 0, step = std::min(bend, 1 / std::abs(omega));
         omega * state[2].imag() - std::abs(omega * direction.imag()) * s < 45; step *= 1.2) {
      follow(omega, ray, s, s + step, state);
      s += step;
    }
    return way * state[4];
  }

  /// C(ω), up to a phase.
  [[nodiscard]] Complex amplitude(double omega) const {
    return harmonic_ * (leg(omega, -1) + (periastron_ ? leg(omega, 1) : 0)) / wronskian(omega);
  }

  static constexpr double horizon = -34;  // ln(r − 2) at which X is a plane wave

  Equation equation_;
  double energy_, momentum_, l_, m_, lambda_, harmonic_;
  std::optional<double> periastron_;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 5) throw std::invalid_argument("usage: unbound_energy gravity|scalar E L LMAX");
  const bool scalar = std::string(argv[1]) == "scalar";
  for (int l = scalar ? 0 : 2; l <= std::stoi(argv[4]); ++l) {
    for (int m = scalar ? l % 2 : 0; m <= l; m += scalar ? 2 : 1) {
      const Problem problem(scalar, std::stod(argv[2]), std::stod(argv[3]), l, m);
      fmt::print("{},{},{},{},{},{:.11e}\n", argv[1], argv[2], argv[3], l, m, problem.energy());
      std::fflush(stdout);
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
