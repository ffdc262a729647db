#include "server/core/source/particle_force.hpp"

#include <algorithm>

namespace rwz {

template <class Real>
ParticleForce<Real>::ParticleForce(const WaveOperator<Real>& grid, const HermiteRule<Real>& rule)
    : grid_(grid),
      rule_(rule),
      stride_((2 * static_cast<int>(rule.size()) / kernels::most_lanes + 2) * kernels::most_lanes) {
}

template <class Real>
void ParticleForce<Real>::set_cut(int cut) {
  // Cuts with one stencil have one coupling.
  if (const NodeRange stencil = grid_.stencil(cut); cut_ == 0 || stencil.first != stencil_.first) {
    stencil_ = stencil;
    const Coupling<Real> coupling = grid_.coupling(cut);
    nodes_ = coupling.nodes;
    const auto words = [](const std::vector<Real>& from, Rows& to) {
      to.resize(from.size());
      std::ranges::transform(from, to.begin(), [](Real x) { return kernels::word(x); });
    };
    words(coupling.stiffness, stiffness_);
    words(coupling.drift, drift_);
    words(coupling.damping, damping_);
    places_.resize(nodes_.count);
    jumps_.resize(nodes_.count * stride_);
  }
  cut_ = cut;
}

template <class Real>
void ParticleForce<Real>::set_step(Real step) {
  if (step == step_) return;
  step_ = step;
  for (const bool at_start : {true, false}) {
    Rows& weights = at_start ? start_weights_ : end_weights_;
    weights.assign(2 * rule_.size() * stride_, {});
    for (size_t r = 0; r < rule_.size(); ++r) {
      Word* place = &weights[2 * r];
      Real power = 1;
      for (const std::complex<Real>& weight : at_start ? rule_[r].start : rule_[r].end) {
        place[0] = place[stride_ + 1] = kernels::word(weight.real() * power);
        place[1] = kernels::word(weight.imag() * power);
        place[stride_] = kernels::word(-weight.imag() * power);
        place += 2 * stride_;
        power *= step;
      }
    }
  }
}

template <class Real>
void ParticleForce<Real>::differentiate(const JumpSeries<Real>& jumps, int count) {
  const int n = nodes_.count;
  const auto sigma = grid_.nodes().subspan(nodes_.first, n);
  for (int i = 0; i < n; ++i) places_[i] = kernels::word(jumps.place(sigma[i]));
  terms_.resize(jumps.terms() * stride_);
  for (int j = 0; j < jumps.terms(); ++j) {
    for (int d = 0; d <= count; ++d) {
      const auto [real, imaginary] = kernels::word(jumps.term(d, j));
      terms_[j * stride_ + 2 * d] = real;
      terms_[j * stride_ + 2 * d + 1] = imaginary;
    }
  }
  operations_.evaluate(n, jumps.terms(), 2 * count + 2, places_.data(), {terms_.data(), stride_},
                       {jumps_.data(), stride_});
  derivatives_.assign(n * stride_, {});
  // At the nodes `to`, adds the matrix times a time derivative of g at the nodes `from`.
  const auto add = [&](NodeRange to, double sign, const Rows& matrix, int derivative,
                       NodeRange from) {
    operations_.multiply(to.count, from.count, 2 * count, sign,
                         {&matrix[to.first * n + from.first], n},
                         {&jumps_[from.first * stride_ + 2 * derivative], stride_},
                         {&derivatives_[to.first * stride_], stride_});
  };
  const NodeRange outer{0, cut_ - nodes_.first};
  const NodeRange inner{outer.count, n - outer.count};
  add(inner, -1, stiffness_, 0, outer);
  add(inner, 1, drift_, 1, outer);
  add(outer, 1, stiffness_, 0, inner);
  add(outer, -1, drift_, 1, inner);
  if (!damping_.empty()) add(inner, -1, damping_, 1, {0, n});
}

template <class Real>
StageForces<Real> ParticleForce<Real>::gather(const Rows& rows, int count) const {
  StageForces<Real> result{nodes_, std::vector<std::complex<Real>>(count * nodes_.count)};
  for (int i = 0; i < nodes_.count; ++i) {
    for (int k = 0; k < count; ++k) {
      const Word* parts = &rows[i * stride_ + 2 * k];
      result.values[i * count + k] = {kernels::value_of(parts[0]), kernels::value_of(parts[1])};
    }
  }
  return result;
}

template <class Real>
StageForces<Real> ParticleForce<Real>::at(int cut, const JumpSeries<Real>& jumps) {
  set_cut(cut);
  differentiate(jumps, 1);
  return gather(derivatives_, 1);
}

template <class Real>
StageForces<Real> ParticleForce<Real>::for_step(int cut, Real step, const JumpSeries<Real>* start,
                                                const JumpSeries<Real>& end) {
  set_cut(cut);
  set_step(step);
  const int count = static_cast<int>(rule_.size());
  stages_.assign(nodes_.count * stride_, {});
  for (const auto& [jumps, weights] : {std::pair(start, &start_weights_), {&end, &end_weights_}}) {
    if (jumps == nullptr) continue;
    differentiate(*jumps, count);
    operations_.multiply(nodes_.count, 2 * count, 2 * count, 1, {derivatives_.data(), stride_},
                         {weights->data(), stride_}, {stages_.data(), stride_});
  }
  return gather(stages_, count);
}

template class ParticleForce<double>;
template class ParticleForce<long double>;

}  // namespace rwz
