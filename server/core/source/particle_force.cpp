#include "server/core/source/particle_force.hpp"

#include <algorithm>

#include "rwz/limits.hpp"

namespace rwz {
namespace {

// Of every row, with room for the kernels to overrun.
constexpr int row_length = limits::max_order + kernels::most_lanes;

}  // namespace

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
    jumps_.resize(nodes_.count * row_length);
  }
  cut_ = cut;
}

template <class Real>
void ParticleForce<Real>::set_step(int order, Real step) {
  if (order == order_ && step == step_) return;
  const HermiteRule<Real>& rule = hermite_rule<Real>(order);
  order_ = order;
  step_ = step;
  for (const bool at_start : {true, false}) {
    Rows& weights = at_start ? start_weights_ : end_weights_;
    weights.assign(2 * rule.size() * row_length, {});
    for (size_t r = 0; r < rule.size(); ++r) {
      Word* place = &weights[2 * r];
      Real power = 1;
      for (const std::complex<Real>& weight : at_start ? rule[r].start : rule[r].end) {
        place[0] = place[row_length + 1] = kernels::word(weight.real() * power);
        place[1] = kernels::word(weight.imag() * power);
        place[row_length] = kernels::word(-weight.imag() * power);
        place += 2 * row_length;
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
  terms_.resize(jumps.terms() * row_length);
  for (int j = 0; j < jumps.terms(); ++j) {
    for (int d = 0; d <= count; ++d) {
      const auto [real, imaginary] = kernels::word(jumps.term(d, j));
      terms_[j * row_length + 2 * d] = real;
      terms_[j * row_length + 2 * d + 1] = imaginary;
    }
  }
  operations_.evaluate(n, jumps.terms(), 2 * count + 2, places_.data(), {terms_.data(), row_length},
                       {jumps_.data(), row_length});
  derivatives_.assign(n * row_length, {});
  // At the nodes `to`, adds the matrix times a time derivative of g at the nodes `from`.
  const auto add = [&](NodeRange to, double sign, const Rows& matrix, int derivative,
                       NodeRange from) {
    operations_.multiply(to.count, from.count, 2 * count, sign,
                         {&matrix[to.first * n + from.first], n},
                         {&jumps_[from.first * row_length + 2 * derivative], row_length},
                         {&derivatives_[to.first * row_length], row_length});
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
      const Word* parts = &rows[i * row_length + 2 * k];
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
StageForces<Real> ParticleForce<Real>::for_step(int cut, int order, Real step,
                                                const JumpSeries<Real>* start,
                                                const JumpSeries<Real>& end) {
  set_cut(cut);
  set_step(order, step);
  const int count = (order + 1) / 2;
  stages_.assign(nodes_.count * row_length, {});
  for (const auto& [jumps, weights] : {std::pair(start, &start_weights_), {&end, &end_weights_}}) {
    if (jumps == nullptr) continue;
    differentiate(*jumps, count);
    operations_.multiply(nodes_.count, 2 * count, 2 * count, 1, {derivatives_.data(), row_length},
                         {weights->data(), row_length}, {stages_.data(), row_length});
  }
  return gather(stages_, count);
}

template class ParticleForce<double>;
template class ParticleForce<Extended>;

}  // namespace rwz
