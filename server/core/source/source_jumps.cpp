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

// The functions of the worldline that the sources share. `Constant` is a number where E and L are
// constant, and a Series where they change.
template <class Real, class Constant>
struct Motion {
  static constexpr bool changes = std::is_same_v<Constant, Series<Real>>;

  Motion(const WorldlineSeries<Real>& line, const Constant& energy, const Constant& momentum)
      : line(line),
        energy(energy),
        momentum(momentum),
        sigma_squared(line.sigma * line.sigma),
        f(line.sigma * -1 + 1),
        barrier(sigma_squared * (momentum * momentum * 0.25) + 1),
        pull(line.acceleration - sigma_squared * barrier * 0.5),
        phi_rate(sigma_squared * (momentum * 0.25)) {
    if constexpr (changes) pull.take(pull - line.velocity * proper_rate(energy) / energy);
  }

  [[nodiscard]] Series<Real> proper_rate(const Series<Real>& series) const {
    return series.derivative() * line.tau_rate * line.sigma[0];
  }
  [[nodiscard]] Constant two_over_energy() const {
    if constexpr (changes) {
      return Constant(energy.size(), 2) / energy;
    } else {
      return 2 / energy;
    }
  }

  const WorldlineSeries<Real>& line;
  const Constant& energy;
  const Constant& momentum;
  Series<Real> sigma_squared, f;
  Series<Real> barrier;   // B
  Series<Real> pull;      // u_s − u E_s/E − f′B
  Series<Real> phi_rate;  // dφ/ds
};

template <class Real, class Constant>
Source<Real> scalar_source(const Motion<Real, Constant>& motion) {
  const Series<Real> zero(motion.f.size());
  return {zero, motion.line.sigma * (motion.energy * (-2 * pi_as<Scalar<Real>>)), zero};
}

template <class Real, class Constant>
Source<Real> axial_source(const Mode& mode, const Motion<Real, Constant>& motion,
                          Scalar<Real> lambda) {
  const auto& line = motion.line;
  const Scalar<Real> scale = 8 * pi_as<Scalar<Real>> / (mode.l * (mode.l + 1) * lambda);
  const Series<Real> jump = line.sigma * (motion.momentum * scale);
  // P_s/P = L_s/L − 2u/r − i m φ_s
  const Series<Real> spread = line.velocity * line.velocity + motion.f * motion.barrier * 0.5;
  Series<Real> real = jump * (motion.pull - line.sigma * spread);
  if constexpr (Motion<Real, Constant>::changes)
    real.take(real + line.sigma * line.velocity * motion.proper_rate(motion.momentum) * scale);
  return {jump, real, jump * line.velocity * motion.phi_rate * -mode.m};
}

template <class Real, class Constant>
Source<Real> polar_source(const Mode& mode, const Motion<Real, Constant>& motion,
                          Scalar<Real> lambda) {
  constexpr Scalar<Real> pi = pi_as<Scalar<Real>>;
  const auto& line = motion.line;
  const Series<Real>& sigma = line.sigma;
  const Constant& energy = motion.energy;
  const Constant squared = motion.momentum * motion.momentum;
  const Scalar<Real> l = mode.l;
  const Scalar<Real> m = mode.m;
  const Series<Real> inverse = Series<Real>(sigma.size(), 1) / (sigma * 1.5 + lambda);  // 1/Λ
  const Series<Real> jump = inverse * (energy * (8 * pi / (lambda + 1)));
  // The first bracket of Ĝ/q, over r². In it r(Λ−f) + 2rf + 2 = (λ+1)r + 3.
  const Series<Real> quarter = motion.sigma_squared * 0.25;
  const Series<Real> bracket =
      quarter * (inverse * (energy * energy * 6) + motion.f * sigma * (squared * 0.5)) -
      motion.barrier * (sigma * ((lambda + 1) / 2) + quarter * (motion.f * inverse + 1) * 3);
  const Constant tensor =
      energy * squared * (-16 * pi * (lambda + 1 - m * m) / ((l + 2) * (l + 1) * l * (l - 1)));
  return {jump, jump * bracket + quarter * sigma * tensor,
          quarter * line.velocity * inverse *
              (energy * motion.momentum * (-32 * pi * m / (l * (l + 1))))};
}

template <class Real, class Constant>
SourceJumps<Real> work_out_jumps(const Mode& mode, const Motion<Real, Constant>& motion,
                                 const std::complex<Real>& harmonic, const Series<Real>& strength) {
  const WorldlineSeries<Real>& worldline = motion.line;
  const Equation equation = equation_of(mode);
  const Scalar<Real> lambda = Potential{equation, mode.l}.lambda();
  const Source<Real> source = equation == Equation::scalar  ? scalar_source(motion)
                              : equation == Equation::axial ? axial_source(mode, motion, lambda)
                                                            : polar_source(mode, motion, lambda);

  // a₁ = (2/(σ²E)) [4 τ_s f[[Ψ_r]] + (1−2σ²) J_s] = forced·(Ĝ − pull·J) + carried·J_s
  const Series<Real> scale = strength * motion.two_over_energy() / motion.sigma_squared;
  const Series<Real> forced = scale * worldline.tau_rate * 4 / motion.barrier;
  const Series<Real> carried =
      scale * (motion.sigma_squared * -2 + 1) - forced * worldline.velocity * 2;
  const Series<Real> value = source.jump * strength * -1;
  const Series<Real> real = forced * (source.real - motion.pull * source.jump) +
                            carried * motion.proper_rate(source.jump);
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
  const auto with = [&]<class Constant>(const Constant& energy, const Constant& momentum) {
    return kernels::on_lanes<Real>([&] {
      return work_out_jumps(mode, Motion<Real, Constant>(worldline, energy, momentum), harmonic,
                            strength);
    });
  };
  return worldline.changing ? with(worldline.changing->energy, worldline.changing->angular_momentum)
                            : with(worldline.energy, worldline.angular_momentum);
}

template SourceJumps<Lanes> source_jumps(const Mode&, const WorldlineSeries<Lanes>&,
                                         const std::complex<Lanes>&, const Series<Lanes>&);
template SourceJumps<Extended> source_jumps(const Mode&, const WorldlineSeries<Extended>&,
                                            const std::complex<Extended>&, const Series<Extended>&);

}  // namespace rwz
