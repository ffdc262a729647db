#include "server/core/source/jump_series.hpp"

#include <algorithm>
#include <array>

#include "server/core/kernels/on_lanes.hpp"

namespace rwz {
namespace {

// The terms g_{d−j,j} of one total degree d.
template <class Real>
using Diagonal = std::array<std::complex<Real>, max_series_terms>;

template <class Real>
constexpr std::array<Real, max_series_terms> inverse_factorials = [] {
  std::array<Real, max_series_terms> result{1};
  for (int n = 1; n < max_series_terms; ++n) result[n] = result[n - 1] / n;
  return result;
}();

// The wave equation in the moving frame, with z = σ/σ₀ − 1 = x + v y:
//     Σ_n zⁿ (yy_n g_yy + yx_n g_yx + xx_n g_xx + y_n g_y + x_n g_x + plain_n g) + pole·g/ρ² = 0.
// The last term is the polar potential's, U = 2ρ/3 + (2λ² + 4λ³/3)/ρ² with ρ = λ + 3σ/2.
template <class Real>
struct LocalEquation {
  using Cubic = std::array<Real, 4>;

  LocalEquation(const Potential& potential, const Real& s, const Real& v) {
    const Cubic mass{s * s * (1 + s), s * s * s, 0, 0};
    const Cubic stiffness{1 - s, 2 - 3 * s, 1 - 3 * s, -s};
    const Cubic drift{1 - 2 * s * s, -4 * s * s, -2 * s * s, 0};
    for (int n = 0; n < 4; ++n) {
      yy[n] = mass[n];
      yx[n] = -2 * v * mass[n] - drift[n];
      xx[n] = (v * mass[n] + drift[n]) * v - stiffness[n];
      y[n] = n < 3 ? -drift[n + 1] * (n + 1) / 2 : 0;
      x[n] = n < 3 ? -v * y[n] - stiffness[n + 1] * (n + 1) : 0;
    }
    if (potential.equation == Equation::polar) {
      const Real lambda = potential.lambda();
      const Real rho = lambda + 3 * s / 2;
      plain = {2 * rho / 3, s, 0, 0};
      pole = lambda * lambda * (2 + 4 * lambda / 3) / (rho * rho);
      rho_slope = 3 * s / (2 * rho);
    } else {
      plain = {potential(s), potential.equation == Equation::axial ? -3 * s : s, 0, 0};
    }
  }

  Cubic yy, yx, xx, y, x, plain;
  Real pole = 0;       // over ρ₀²
  Real rho_slope = 0;  // ρ/ρ₀ = 1 + rho_slope·z
};

// Solves the equation's terms of one degree after another. Its products with powers of z and with
// 1/ρ² are carried along as in Horner's rule, so that each term costs a fixed number of operations.
template <class Real>
class Recurrence {
 public:
  using Complex = std::complex<Real>;

  Recurrence(const Potential& potential, const Real& sigma, const Real& velocity)
      : equation_(potential, sigma, velocity), velocity_(velocity) {}

  // Completes `top`, of total degree `degree` + 2, from its first two terms and the two diagonals
  // below.
  void solve(int degree, const Complex* low, const Complex* middle, Complex* top) {
    const LocalEquation<Real>& e = equation_;
    for (Diagonal<Real>* carried : {&linear_, &quadratic_, &cubic_, &over_rho_, &over_square_}) {
      times_z(degree, *carried);
    }
    const Real divisor = -1 / e.xx[0];
    for (int j = 0; j <= degree; ++j) {
      over_rho_[j] = low[j] - over_rho_[j] * e.rho_slope;
      over_square_[j] = over_rho_[j] - over_square_[j] * e.rho_slope;
      top[j + 2] =
          (linear_[j] + over_square_[j] * e.pole + low[j] * e.plain[0] + middle[j] * e.y[0] +
           middle[j + 1] * e.x[0] + top[j] * e.yy[0] + top[j + 1] * e.yx[0]) *
          divisor;
      linear_[j] = quadratic_[j] + low[j] * e.plain[1] + middle[j] * e.y[1] +
                   middle[j + 1] * e.x[1] + top[j] * e.yy[1] + top[j + 1] * e.yx[1] +
                   top[j + 2] * e.xx[1];
      quadratic_[j] =
          cubic_[j] + middle[j + 1] * e.x[2] + top[j + 1] * e.yx[2] + top[j + 2] * e.xx[2];
      cubic_[j] = top[j + 2] * e.xx[3];
    }
  }

 private:
  // Raises a diagonal of degree − 1 to `degree`.
  void times_z(int degree, Diagonal<Real>& terms) const {
    for (int j = degree; j > 0; --j)
      terms[j] = terms[j - 1] * Real(j) + terms[j] * (velocity_ * (degree - j));
    terms[0] *= velocity_ * degree;
  }

  LocalEquation<Real> equation_;
  Real velocity_;
  Diagonal<Real> linear_{}, quadratic_{}, cubic_{}, over_rho_{}, over_square_{};
};

// On the worldline x = y² q(y). These are the series of qʲ/j!, as long as total degree `top` needs.
template <class Real>
std::vector<Series<Real>> departure_powers(const Series<Real>& sigma, int top) {
  std::vector<Series<Real>> powers;
  powers.reserve(top / 2);
  powers.emplace_back(top - 1);
  for (int n = 0; n + 2 <= top; ++n) powers[0][n] = sigma[n + 2] / sigma[0];
  for (int j = 2; 2 * j <= top; ++j) {
    Series<Real>& power = powers.emplace_back(top + 1 - 2 * j);
    const Real scale = Real(1) / j;
    for (int n = 0; n < power.size(); ++n)
      power[n] = product_term(powers[j - 2], powers[0], n) * scale;
  }
  return powers;
}

template <class Real>
std::vector<std::complex<Real>> work_out_terms(const Potential& potential,
                                               const Series<Real>& sigma,
                                               const SourceJumps<Real>& source, int jumps,
                                               int time_derivatives) {
  using Complex = std::complex<Real>;
  std::vector<Complex> rows((time_derivatives + 1) * (jumps + 1));
  const int top = source.terms - 1;
  const Real velocity = sigma[1] / sigma[0];
  const auto powers = departure_powers(sigma, top);
  const auto inverse = [](int n) { return Real(inverse_factorials<Scalar<Real>>[n]); };
  // What the terms found so far leave of the worldline's value and slope.
  auto value = source.value;
  auto slope = source.slope;
  for (int n = 0; n < top; ++n) slope[n] *= sigma[0];

  Recurrence<Real> recurrence(potential, sigma[0], velocity);
  std::array<Diagonal<Real>, 3> recent{};
  Diagonal<Real> rates{};
  for (int degree = 0; degree <= top; ++degree) {
    Diagonal<Real>& terms = recent[degree % 3];
    terms[0] = value[degree] / inverse(degree);
    if (degree >= 1) terms[1] = slope[degree - 1] / inverse(degree - 1);
    if (degree >= 2) {
      recurrence.solve(degree - 2, recent[(degree + 1) % 3].data(), recent[(degree + 2) % 3].data(),
                       terms.data());
    }
    for (int j = 1; j <= degree && degree + j <= top + 1; ++j) {
      const Complex term = terms[j] * inverse(degree - j);
      for (int n = degree + j; n <= top; ++n) value[n] -= term * powers[j - 1][n - degree - j];
      for (int n = degree + j - 2; j > 1 && n < top; ++n) {
        slope[n] -= term * powers[j - 2][n + 2 - degree - j];
      }
    }
    // At fixed σ, ∂τ is σ₀(∂y − v∂x). Each time it is applied the last term joins the next row.
    std::copy_n(terms.begin(), degree + 1, rates.begin());
    for (int i = 0, j = degree; i <= time_derivatives && j >= 0; ++i, --j) {
      if (j <= jumps) rows[i * (jumps + 1) + j] = rates[j] * inverse(j);
      for (int k = std::max(degree - time_derivatives, 0); k < j; ++k) {
        rates[k] = (rates[k] - rates[k + 1] * velocity) * sigma[0];
      }
    }
  }
  return rows;
}

}  // namespace

template <class Real>
std::vector<std::complex<Real>> jump_terms(const Potential& potential, const Series<Real>& sigma,
                                           const SourceJumps<Real>& source, int jumps,
                                           int time_derivatives) {
  return kernels::on_lanes<Real>(
      [&] { return work_out_terms(potential, sigma, source, jumps, time_derivatives); });
}

template std::vector<std::complex<Lanes>> jump_terms(const Potential&, const Series<Lanes>&,
                                                     const SourceJumps<Lanes>&, int, int);
template std::vector<std::complex<Extended>> jump_terms(const Potential&, const Series<Extended>&,
                                                        const SourceJumps<Extended>&, int, int);

template <class Real>
JumpSeries<Real>::JumpSeries(const Potential& potential, Real sigma, Complex value, Complex slope,
                             int jumps, int time_derivatives, Complex rate)
    : sigma_(sigma), terms_(jumps + 1), rows_((time_derivatives + 1) * terms_) {
  const LocalEquation<Real> e(potential, sigma, 0);
  const Complex y_rate = rate / sigma;
  Complex* g = rows_.data();
  g[0] = value;
  g[1] = slope * sigma;
  Complex over_rho = 0;
  Complex over_square = 0;
  for (int j = 0; j + 2 < terms_; ++j) {
    over_rho = g[j] - over_rho * e.rho_slope;
    over_square = over_rho - over_square * e.rho_slope;
    Complex sum = over_square * e.pole;
    for (int n = 0, k = j; n < 4 && k >= 0; ++n, --k) {
      sum += g[k] * ((y_rate * e.yy[n] + e.y[n]) * y_rate + e.plain[n]) +
             g[k + 1] * ((y_rate * e.yx[n] + e.x[n]) * Real(k + 1)) +
             g[k + 2] * (e.xx[n] * ((k + 1) * (k + 2)));  // g[j + 2] is still zero
    }
    g[j + 2] = -sum / (e.xx[0] * ((j + 1) * (j + 2)));
  }
  for (size_t k = terms_; k < rows_.size(); ++k) rows_[k] = rows_[k - terms_] * rate;
}

template <class Real>
std::complex<Real> JumpSeries<Real>::at_particle(int time_derivative, int sigma_derivative) const {
  if (sigma_derivative >= terms_) return 0;
  Complex result = rows_[time_derivative * terms_ + sigma_derivative];
  for (int j = 1; j <= sigma_derivative; ++j) result *= j / sigma_;
  return result;
}

template <class Real>
std::vector<std::complex<Real>> JumpSeries<Real>::at(int count, std::span<const Real> sigma) const {
  std::vector<Complex> result(count * sigma.size());
  for (int j = terms_ - 1; j >= 0; --j) {
    for (size_t k = 0; k < sigma.size(); ++k) {
      const Real x = place(sigma[k]);
      for (int i = 0; i < count; ++i)
        result[i * sigma.size() + k] = result[i * sigma.size() + k] * x + term(i, j);
    }
  }
  return result;
}

template class JumpSeries<double>;
template class JumpSeries<Extended>;

}  // namespace rwz
