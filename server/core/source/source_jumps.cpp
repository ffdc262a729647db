#include "server/core/source/source_jumps.hpp"

#include <numbers>

#include "server/core/kernels/on_lanes.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// J = Y·jump and Ĝ = Y·(real + i·imaginary), with the harmonic Y left out.
template <class Real>
struct Source {
  Series<Real> jump, real, imaginary;
};

// The functions of the worldline that the sources share.
template <class Real>
struct Motion {
  explicit Motion(const WorldlineSeries<Real>& line)
      : line(line),
        sigma_squared(line.sigma * line.sigma),
        f(line.sigma * -1 + 1),
        barrier(sigma_squared * (line.angular_momentum * line.angular_momentum / 4) + 1),
        pull(line.acceleration - sigma_squared * barrier * 0.5),
        phi_rate(sigma_squared * (line.angular_momentum / 4)) {}

  const WorldlineSeries<Real>& line;
  Series<Real> sigma_squared, f;
  Series<Real> barrier;   // B
  Series<Real> pull;      // u_s − f′B
  Series<Real> phi_rate;  // dφ/ds
};

template <class Real>
Source<Real> scalar_source(const Motion<Real>& motion) {
  const Series<Real> zero(motion.f.size());
  return {zero, motion.line.sigma * (-2 * std::numbers::pi_v<Scalar<Real>> * motion.line.energy),
          zero};
}

template <class Real>
Source<Real> axial_source(const Mode& mode, const Motion<Real>& motion, Scalar<Real> lambda) {
  const auto& line = motion.line;
  const Series<Real> jump = line.sigma * (8 * std::numbers::pi_v<Scalar<Real>> *
                                          line.angular_momentum / (mode.l * (mode.l + 1) * lambda));
  // P_s/P = −2u/r − i m φ_s
  const Series<Real> spread = line.velocity * line.velocity + motion.f * motion.barrier * 0.5;
  return {jump, jump * (motion.pull - line.sigma * spread),
          jump * line.velocity * motion.phi_rate * -mode.m};
}

template <class Real>
Source<Real> polar_source(const Mode& mode, const Motion<Real>& motion, Scalar<Real> lambda) {
  const auto& line = motion.line;
  const Series<Real>& sigma = line.sigma;
  const Scalar<Real> energy = line.energy;
  const Scalar<Real> momentum = line.angular_momentum;
  const Scalar<Real> l = mode.l;
  const Scalar<Real> m = mode.m;
  const Series<Real> inverse = Series<Real>(sigma.size(), 1) / (sigma * 1.5 + lambda);  // 1/Λ
  const Series<Real> jump =
      inverse * (8 * std::numbers::pi_v<Scalar<Real>> * energy / (lambda + 1));
  // The first bracket of Ĝ/q, over r². In it r(Λ−f) + 2rf + 2 = (λ+1)r + 3.
  const Series<Real> quarter = motion.sigma_squared * 0.25;
  const Series<Real> bracket =
      quarter * (inverse * (6 * energy * energy) + motion.f * sigma * (momentum * momentum / 2)) -
      motion.barrier * (sigma * ((lambda + 1) / 2) + quarter * (motion.f * inverse + 1) * 3);
  const Scalar<Real> tensor = -16 * std::numbers::pi_v<Scalar<Real>> * energy * momentum *
                              momentum * (lambda + 1 - m * m) / ((l + 2) * (l + 1) * l * (l - 1));
  return {jump, jump * bracket + quarter * sigma * tensor,
          quarter * line.velocity * inverse *
              (-32 * std::numbers::pi_v<Scalar<Real>> * energy * m * momentum / (l * (l + 1)))};
}

template <class Real>
SourceJumps<Real> work_out_jumps(const Mode& mode, const WorldlineSeries<Real>& worldline,
                                 const std::complex<Real>& harmonic, const Series<Real>& strength) {
  const Motion<Real> motion(worldline);
  const Equation equation = equation_of(mode);
  const Scalar<Real> lambda = Potential{equation, mode.l}.lambda();
  const Source<Real> source = equation == Equation::scalar  ? scalar_source(motion)
                              : equation == Equation::axial ? axial_source(mode, motion, lambda)
                                                            : polar_source(mode, motion, lambda);

  // a₁ = (2/(σ²E)) [4 τ_s f[[Ψ_r]] + (1−2σ²) J_s] = forced·(Ĝ − pull·J) + carried·J_s
  const Series<Real> scale = strength * (2 / worldline.energy) / motion.sigma_squared;
  const Series<Real> forced = scale * worldline.tau_rate * 4 / motion.barrier;
  const Series<Real> carried =
      scale * (motion.sigma_squared * -2 + 1) - forced * worldline.velocity * 2;
  const Series<Real> jump_rate = source.jump.derivative() * worldline.tau_rate * worldline.sigma[0];
  const Series<Real> value = source.jump * strength * -1;
  const Series<Real> real =
      forced * (source.real - motion.pull * source.jump) + carried * jump_rate;
  const Series<Real> imaginary =
      forced * source.imaginary - carried * source.jump * motion.phi_rate * mode.m;

  using Complex = std::complex<Real>;
  SourceJumps<Real> result;
  result.terms = real.size();
  std::array<Complex, max_series_terms> turning{harmonic};  // Y along the worldline
  for (int n = 0; n < result.terms; ++n) {
    Complex rate;
    for (int k = 0; k <= n; ++k) {
      rate += turning[k] * worldline.phi_rate[n - k];
      result.value[n] += turning[k] * value[n - k];
      result.slope[n] += turning[k] * Complex(real[n - k], imaginary[n - k]);
    }
    turning[n + 1] = rate * Complex(0, static_cast<Scalar<Real>>(-mode.m) / (n + 1));
  }
  return result;
}

}  // namespace

template <class Real>
SourceJumps<Real> source_jumps(const Mode& mode, const WorldlineSeries<Real>& worldline,
                               const std::complex<Real>& harmonic, const Series<Real>& strength) {
  return kernels::on_lanes<Real>(
      [&] { return work_out_jumps(mode, worldline, harmonic, strength); });
}

template SourceJumps<Lanes> source_jumps(const Mode&, const WorldlineSeries<Lanes>&,
                                         const std::complex<Lanes>&, const Series<Lanes>&);
template SourceJumps<long double> source_jumps(const Mode&, const WorldlineSeries<long double>&,
                                               const std::complex<long double>&,
                                               const Series<long double>&);

}  // namespace rwz
