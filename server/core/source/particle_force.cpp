#include "server/core/source/particle_force.hpp"

#include <algorithm>

namespace rwz {

template <class Real>
void ParticleForce<Real>::set_cut(int cut) {
  if (cut == cut_) return;
  // Cuts with one stencil have one coupling.
  if (const NodeRange stencil = grid_.stencil(cut); cut_ == 0 || stencil.first != stencil_.first) {
    stencil_ = stencil;
    coupling_ = grid_.coupling(cut);
  }
  cut_ = cut;
  const auto [first, n] = coupling_.nodes;
  width_ = (n + table_.lanes - 1) / table_.lanes * table_.lanes;
  stiffness_.assign(n * width_, 0);
  drift_.assign(n * width_, 0);
  for (int outer = 0; outer < cut - first; ++outer) {
    for (int inner = cut - first; inner < n; ++inner) {
      stiffness_[outer * width_ + inner] = -coupling_.stiffness[inner * n + outer];
      stiffness_[inner * width_ + outer] = coupling_.stiffness[outer * n + inner];
      drift_[outer * width_ + inner] = coupling_.drift[inner * n + outer];
      drift_[inner * width_ + outer] = -coupling_.drift[outer * n + inner];
    }
  }
}

template <class Real>
void ParticleForce<Real>::differentiate(const JumpSeries<Real>& jumps, int count) {
  const auto [first, n] = coupling_.nodes;
  const int terms = jumps.terms();
  powers_.assign(terms * width_, 1);
  for (int i = 0; i < n; ++i) powers_[width_ + i] = jumps.place(grid_.nodes()[first + i]);
  for (int j = 2; j < terms; ++j) {
    for (int i = 0; i < width_; ++i)
      powers_[j * width_ + i] = powers_[(j - 1) * width_ + i] * powers_[width_ + i];
  }
  const int rows = 2 * (count + 1);
  weights_.resize(rows * terms);
  for (int d = 0; d <= count; ++d) {
    for (int j = 0; j < terms; ++j) {
      weights_[2 * d * terms + j] = jumps.term(d, j).real();
      weights_[(2 * d + 1) * terms + j] = jumps.term(d, j).imag();
    }
  }
  jumps_.assign(rows * width_, 0);
  table_.multiply({rows, terms, terms, weights_.data()}, width_, powers_.data(), jumps_.data());
  derivatives_.assign(2 * count * width_, 0);
  table_.multiply({2 * count, n, width_, jumps_.data()}, width_, stiffness_.data(),
                  derivatives_.data());
  table_.multiply({2 * count, n, width_, &jumps_[2 * width_]}, width_, drift_.data(),
                  derivatives_.data());
}

template <class Real>
void ParticleForce<Real>::add_stages(const HermiteRule<Real>& rule, Real step, bool at_start) {
  const int rows = 2 * static_cast<int>(rule.size());
  weights_.resize(rows * rows);
  Real* real_row = weights_.data();
  for (const HermiteStage<Real>& stage : rule) {
    Real* imaginary_row = real_row + rows;
    Real power = 1;
    for (const std::complex<Real>& weight : at_start ? stage.start : stage.end) {
      *real_row++ = imaginary_row[1] = weight.real() * power;
      *real_row++ = -(imaginary_row[0] = weight.imag() * power);
      imaginary_row += 2;
      power *= step;
    }
    real_row = imaginary_row;
  }
  table_.multiply({rows, rows, rows, weights_.data()}, width_, derivatives_.data(), stages_.data());
}

template <class Real>
StageForces<Real> ParticleForce<Real>::gather(const std::vector<Real>& rows, int count) const {
  const int n = coupling_.nodes.count;
  StageForces<Real> result{coupling_.nodes, std::vector<std::complex<Real>>(count * n)};
  for (int k = 0; k < count; ++k) {
    for (int i = 0; i < n; ++i)
      result.values[k * n + i] = {rows[2 * k * width_ + i], rows[(2 * k + 1) * width_ + i]};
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
StageForces<Real> ParticleForce<Real>::for_step(int cut, const HermiteRule<Real>& rule, Real step,
                                                const JumpSeries<Real>* start,
                                                const JumpSeries<Real>& end) {
  set_cut(cut);
  const int count = static_cast<int>(rule.size());
  stages_.assign(2 * count * width_, 0);
  if (start != nullptr) {
    differentiate(*start, count);
    add_stages(rule, step, true);
  }
  differentiate(end, count);
  add_stages(rule, step, false);
  return gather(stages_, count);
}

template class ParticleForce<double>;
template class ParticleForce<long double>;

}  // namespace rwz
