// A pair of Hermite stages in double precision, and the parts of one that serve any precision.
#pragma once

#include "server/core/kernels/elimination.hpp"
#include "server/core/kernels/products.hpp"

namespace rwz::kernels {
namespace {  // NOLINT(google-build-namespaces,cert-dcl59-cpp)

// Adds the force to a block's right-hand sides, if it holds the force's element.
template <class Word, class T>
void add_force(Force<Word> force, long block, long n, Sides<T>* out) {
  if (force.values == nullptr || force.element / lanes != block) return;
  T chosen{};
  reinterpret_cast<double*>(&chosen)[force.element % lanes] = 1;
  for (long i = 0; i < n; ++i) {
    const long node = i < n - 2 ? i + 1 : (i == n - 2 ? 0 : i);
    const Sides<T> value = spread(force.values[node]);
    out[i] = out[i] + Sides<T>{value.own * chosen, value.conjugate * chosen};
  }
}

// shift M Π − K Ψ on both sides, from M Π and −K Ψ.
template <class T>
Sides<T> right_hand_sides(Number<T> shift, Number<T> momentum, Number<T> pull) {
  const Number<T> shared = pull + momentum * shift.re;
  const Number<T> turned = Number<T>{-momentum.im, momentum.re} * shift.im;
  return {shared + turned, shared - turned};
}

// Moves a block's state on by the solutions y.
template <class Word, class T>
void update(const Elements& elements, const StagePair<Word>& pair, long block, const Sides<T>* y,
            Number<T>* psi, Number<T>* pi, Sides<Word>* boundary) {
  const long n = elements.n;
  const auto stage_value = [&](long i, long lane) {
    return lane_of(y[i] + Sides<T>{psi[i], psi[i]}, lane);
  };
  if (block == 0) boundary[0] = stage_value(n - 2, 0);
  if (block == elements.blocks - 1) boundary[1] = stage_value(n - 1, (elements.count - 1) % lanes);
  const Sides<T> gains = spread(pair.gains);
  const Sides<T> rates = spread(pair.shift) * gains;
  const Number<T> loss = gains.own + gains.conjugate;
  for (long i = 0; i < n; ++i) {
    const Sides<T> change = y[i];
    psi[i] = tidy(psi[i] + plus_product(gains.own * change.own, gains.conjugate, change.conjugate));
    pi[i] = tidy(pi[i] + less_product(plus_product(rates.own * change.own, rates.conjugate,
                                                   change.conjugate),
                                      loss, pi[i]));
  }
}

[[gnu::flatten]] inline void advance(const Elements& elements, const StagePair<double>& pair,
                                     Force<double> force, double* psi, double* pi, double* scratch,
                                     Sides<double>* boundary) {
  const long n = elements.n;
  Values* values = as<Values>(scratch);
  const auto load = [&](long block) {
    const Entry* field = as<Entry>(psi) + block * n;
    in_groups<4>(block * n, (block + 1) * n, [&]<int Rows>(long i) {
      const Pack* stiffness = as<Pack>(elements.stiffness) + i * n;
      Entry pulls[Rows];
      for (Entry& pull : pulls) pull = Entry{};
      for (long j = 0; j < n; ++j) {
        const Entry value = field[j];
        for (long r = 0; r < Rows; ++r) pulls[r] = pulls[r] - value * stiffness[r * n + j];
      }
      for (long r = 0; r < Rows; ++r) {
        const Entry momentum = as<Entry>(pi)[i + r] * as<Pack>(elements.mass)[i + r];
        values[i + r] = right_hand_sides(spread(pair.shift), momentum, pulls[r]);
      }
    });
    add_force(force, block, n, values + block * n);
  };
  solve(elements, pair.factors, values, load, [&](long block) {
    update(elements, pair, block, values + block * n, as<Entry>(psi) + block * n,
           as<Entry>(pi) + block * n, boundary);
  });
}

inline void respond(const Elements& elements, const StagePair<double>& pair, Force<double> force,
                    double* psi, double* scratch) {
  const long n = elements.n;
  Values* values = as<Values>(scratch);
  for (long i = 0; i < elements.blocks * n; ++i) values[i] = Values{};
  solve(
      elements, pair.factors, values,
      [&](long block) { add_force(force, block, n, values + block * n); }, [](long) {});
  for (long i = 0; i < elements.blocks * n; ++i) as<Entry>(psi)[i] = values[i].own;
}

}  // namespace
}  // namespace rwz::kernels
