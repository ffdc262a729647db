#include "server/core/measure/harmonics.hpp"

#include <algorithm>
#include <cmath>

#include "server/core/math/fourier.hpp"

namespace rwz {
namespace {

// No magnitude here comes near overflow, which is all that the far slower std::abs guards against.
double size_of(std::complex<double> value) { return std::sqrt(std::norm(value)); }

}  // namespace

Harmonics::Harmonics(const Orbit& orbit, const Mode& mode, const PassBand& band,
                     std::vector<std::vector<std::complex<double>>> waves)
    : m_(mode.m),
      factor_(flux_coefficient(mode) * (mode.m == 0 ? 1 : 2)),
      base_frequency_(mode.m * orbit.azimuthal_frequency()),
      radial_frequency_(orbit.radial_frequency()) {
  const long count = std::ssize(waves[0]);
  fourier_coefficients(waves);
  first_ = std::lround(
               static_cast<long double>((band.centre / 4 - base_frequency_) / radial_frequency_)) -
           count / 2;
  for (long n = first_; n < first_ + count; ++n) {
    const long k = (n % count + count) % count;
    const std::complex<double> undo = band.undo(4 * (base_frequency_ + n * radial_frequency_));
    amplitudes_.push_back({waves[0][k] * undo, waves[1][k] * undo});
  }
}

Harmonics::Amplitudes Harmonics::at(long n) const {
  return n >= first_ && n < end() ? amplitudes_[n - first_] : Amplitudes();
}

Fluxes Harmonics::sum(double lowest, double highest, bool signs) const {
  Fluxes total;
  for (long n = first_; n < end(); ++n) {
    const double omega = signs ? frequency(n) : std::abs(frequency(n));
    for (size_t c = 0; c < 2 && omega >= lowest && omega < highest; ++c) {
      const double action = factor_ * omega * std::norm(at(n)[c]);
      (total.*flux_members[c]).value += omega * action;
      (total.*flux_members[2 + c]).value += m_ * action;
    }
  }
  return total;
}

Fluxes Harmonics::distance(const Harmonics& other, Caution caution) const {
  struct Terms {
    double sum = 0, in_quadrature = 0, largest = 0;  // of the terms 2|a|δ
    double of_distance = 0;                          // the sum of the terms δ²
  };
  std::array<Terms, flux_members.size()> terms{};
  for (long n = std::min(first_, other.first_); n < std::max(end(), other.end()); ++n) {
    const double omega = std::abs(frequency(n));
    for (size_t c = 0; c < 2; ++c) {
      const double distance = size_of(at(n)[c] - other.at(n)[c]);
      for (const auto& [k, weight] : {std::pair<size_t, double>(c, omega), {2 + c, m_}}) {
        const double scaled = factor_ * omega * weight * distance;
        const double term = 2 * size_of(at(n)[c]) * scaled;
        terms[k].sum += term;
        terms[k].in_quadrature = std::hypot(terms[k].in_quadrature, term);
        terms[k].largest = std::max(terms[k].largest, term);
        terms[k].of_distance += distance * scaled;
      }
    }
  }
  Fluxes result;
  for (size_t k = 0; k < terms.size(); ++k) {
    const double share = terms[k].sum > 0 ? terms[k].largest / terms[k].sum : 1;
    const double linear =
        k % 2 == 0 && !caution.in_step_at_infinity ? terms[k].in_quadrature : terms[k].sum;
    (result.*flux_members[k]).error =
        (linear + terms[k].of_distance) * (caution.margin + caution.lone_margin * share * share);
  }
  return result;
}

Fluxes Harmonics::noise(const std::array<double, 2>& sizes) const {
  // The noise that changes a flux most is in proportion to that flux's gradient.
  const auto slowest = static_cast<double>(radial_frequency_);
  Fluxes result;
  for (size_t c = 0; c < 2; ++c) {
    double of_energy = 0;
    double of_momentum = 0;
    for (long n = first_; n < end(); ++n) {
      const double square = frequency(n) * frequency(n);
      of_energy += square * square * std::norm(at(n)[c]);
      of_momentum += square * std::norm(at(n)[c]);
    }
    (result.*flux_members[c]).error =
        factor_ * sizes[c] * (2 * std::sqrt(of_energy) + slowest * slowest * sizes[c]);
    (result.*flux_members[2 + c]).error =
        factor_ * m_ * sizes[c] * (2 * std::sqrt(of_momentum) + slowest * sizes[c]);
  }
  return result;
}

}  // namespace rwz
