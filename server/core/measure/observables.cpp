#include "server/core/measure/observables.hpp"

#include "server/core/measure/signal.hpp"
#include "server/core/motion/worldline.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {

template <class Real>
void record_boundary(const State<Real>& state, std::complex<Real> turn,
                     std::vector<std::complex<double>>& out) {
  for (const size_t node : {size_t{0}, state.psi.size() - 1}) {
    out.emplace_back(state.psi[node] * turn);
    out.emplace_back(state.pi[node] * turn / Real(4));
  }
}

template <class Real>
void record_particle(const Probe<Real>& probe, const State<Real>& state, std::complex<Real> factor,
                     std::complex<Real> turn, std::vector<std::complex<double>>& out) {
  using Complex = std::complex<Real>;
  std::array<Complex, 3> outer{};
  for (size_t j = 0; j < probe.weights.size(); ++j) {
    outer[0] += state.psi[probe.first + j] * probe.weights[j][0];
    outer[1] += state.psi[probe.first + j] * probe.weights[j][1];
    outer[2] += state.pi[probe.first + j] * probe.weights[j][0];
  }
  std::array<Complex, 3> inner{};
  for (size_t k = 0; k < outer.size(); ++k) {
    outer[k] -= probe.offset[k] * factor;
    inner[k] = outer[k] + probe.jump[k] * factor;
  }
  const Real s = probe.sigma;
  for (const auto& [psi, psi_s, pi] : {inner, outer}) {
    const Complex slope = -psi_s * (s * (1 - s)) - pi * ((1 - 2 * s * s) / (2 * s));
    for (const Complex& value : {psi, pi / Real(4), slope, Complex(0)})
      out.emplace_back(value * turn);
  }
}

template void record_boundary(const State<double>&, std::complex<double>,
                              std::vector<std::complex<double>>&);
template void record_boundary(const State<Extended>&, std::complex<Extended>,
                              std::vector<std::complex<double>>&);
template void record_particle(const Probe<double>&, const State<double>&, std::complex<double>,
                              std::complex<double>, std::vector<std::complex<double>>&);
template void record_particle(const Probe<Extended>&, const State<Extended>&,
                              std::complex<Extended>, std::complex<Extended>,
                              std::vector<std::complex<double>>&);

void add_second_derivative(const Orbit& orbit, const Mode& mode, const OrbitPoint& point,
                           const Channels& rates, std::complex<double>* channels) {
  // With Ψ_* = f ∂rΨ and d/ds along the worldline, the wave equation gives
  //     B Ψ_** = E dΨ_t/ds − uʳ dΨ_*/ds + E² U Ψ/r².
  const Potential potential{equation_of(mode), mode.l};
  const Momenta momenta = orbit.worldline().momenta(point);
  const auto energy = static_cast<double>(momenta.energy);
  const auto r = static_cast<double>(point.radius());
  const auto velocity = static_cast<double>(point.radial_velocity);
  const auto turning = static_cast<double>(momenta.angular_momentum) / r;
  const auto pace = static_cast<double>(
      tau_rate(momenta.energy, momenta.angular_momentum, point.sigma, point.radial_velocity));
  const std::complex<double> spin(0, turns_with_particle(orbit) ? -mode.m * turning / r : 0);
  for (const size_t side : {size_t{0}, side_channels}) {
    std::complex<double>* values = channels + side;
    const std::complex<double> dt_rate = rates[side + 1] * pace + spin * values[1];
    const std::complex<double> slope_rate =
        (rates[side + 2] * pace + (spin - velocity / r) * values[2]) / r;
    values[3] = ((dt_rate * energy - slope_rate * velocity) * (r * r) +
                 values[0] * (energy * energy * potential(2 / r))) /
                    (1 + turning * turning) -
                values[2] * (2 / r);
  }
}

void add_second_derivative(const Orbit& orbit, const Mode& mode, Signal& particle) {
  for (size_t n = 0; n < particle.samples(); ++n) {
    const OrbitPoint point = orbit.at(sample_time(orbit, particle, n));
    add_second_derivative(orbit, mode, point, signal_rate(orbit, particle, point.tau),
                          &particle.values[n * particle_channels]);
  }
}

std::array<Measured, 2> mixed_derivatives(const Orbit& orbit, int m, const Signal& particle,
                                          const OrbitPoint& point, const Reading& reading) {
  // The rate of ∂rΨ along the worldline has about the noise of ∂r²Ψ, which is made from such rates.
  // Measure with the audit.
  constexpr double rate_margin = 3;
  const Momenta momenta = orbit.worldline().momenta(point);
  const auto r = static_cast<double>(point.radius());
  const double f = 1 - 2 / r;
  const auto per_time = static_cast<double>(f / momenta.energy);  // ds/dt
  const auto speed = static_cast<double>(per_time * point.radial_velocity);
  const std::complex<double> spin(
      0, static_cast<double>(-m * per_time * momenta.angular_momentum) / (r * r));
  const auto pace =
      static_cast<double>(per_time * tau_rate(momenta.energy, momenta.angular_momentum, point.sigma,
                                              point.radial_velocity));
  const std::complex<double> turn(rotation(m, point.phi));
  const Channels rates = signal_rate(orbit, particle, point.tau);
  std::array<Measured, 2> result;
  for (size_t side = 0; side < 2; ++side) {
    const Limits& own = side == 0 ? reading.inner : reading.outer;
    const std::complex<double> factor = spin - speed / (r * f);
    result.at(side) = {rates.at(side * side_channels + 2) * turn * pace / (r * f) +
                           factor * own.dr.value - speed * own.drr.value,
                       std::abs(factor) * own.dr.error +
                           (orbit.course().steady() ? 0 : rate_margin * own.drr.error)};
  }
  return result;
}

Fluxes sample_fluxes(const Mode& mode, const std::complex<double>* boundary) {
  Reading reading;
  reading.infinity = {{boundary[0]}, {boundary[1]}};
  reading.horizon = {{boundary[2]}, {boundary[3]}};
  Fluxes result;
  accumulate(result, instantaneous_fluxes(mode, reading), mode.m == 0 ? 1 : 2);
  return result;
}

Fluxes flux_errors(const Mode& mode, const BoundarySizes& sizes, const BoundarySizes& errors) {
  const double c = flux_coefficient(mode);
  const auto product = [&](size_t a, size_t b) {
    return sizes[a] * errors[b] + (sizes[b] + errors[b]) * errors[a];
  };
  const double both = mode.m == 0 ? 1 : 2;
  return {{0, both * (c * product(1, 1))},
          {0, both * (c * product(3, 3))},
          {0, both * (c * mode.m * product(1, 0))},
          {0, both * (c * mode.m * product(3, 2))}};
}

Fluxes mean_fluxes(const Mode& mode, const Signal& boundary) {
  Fluxes sum;
  const size_t samples = boundary.samples();
  for (size_t n = 0; n < samples; ++n) {
    accumulate(sum, sample_fluxes(mode, &boundary.values[n * boundary_channels]),
               1 / static_cast<double>(samples));
  }
  return sum;
}

void accumulate(Fluxes& sum, const Fluxes& term, double weight) {
  for (const auto member : flux_members) {
    (sum.*member).value += weight * (term.*member).value;
    (sum.*member).error += weight * (term.*member).error;
  }
}

}  // namespace rwz
