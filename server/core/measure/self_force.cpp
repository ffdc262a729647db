#include "rwz/self_force.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/core/math/series_tail.hpp"
#include "server/core/measure/force_modes.hpp"

namespace rwz {
namespace {

// The reflection is about periastron, wherever the orbit's own phases put that.
std::array<OrbitPoint, 2> mirrored_points(const Orbit& orbit, Field field, double t) {
  const long double own = field == Field::scalar ? t + 4 * orbit.course().shift.tau : 0;
  return {orbit.unshifted().at_time(own), orbit.unshifted().at_time(-own)};
}

}  // namespace

// At t. Those at −t follow by reflection.
struct ModeSum::Parameters {
  Regularisations of;
};

// The modes are solved apart, so their errors add in quadrature.
template <class Contribution>
void ModeSum::add(size_t time, int m, const Contribution& sides) {
  const int both = m == 0 ? 1 : 2;
  for (size_t side = 0; side < 2; ++side) {
    for (int q = 0; q < quantity_count; ++q) {
      Partial& sum = open_.at(time).at(side).at(q);
      sum = {sum.value + both * sides.at(side).values.at(q),
             std::hypot(sum.error, both * sides.at(side).errors.at(q))};
    }
  }
}

ModeSum::ModeSum(const Orbit& orbit, Field field, double t)
    : orbit_(orbit.unshifted()),
      field_(field),
      points_(mirrored_points(orbit, field, t)),
      parameters_(std::make_shared<Parameters>(
          Parameters{field == Field::scalar ? scalar_regularisation(orbit_, points_[0])
                                            : gravity_regularisation(orbit_)})) {
  for (int l = 0; l < lowest_l(field); ++l) {
    for (int m = 0; m <= l; ++m) add({field, l, m}, {});
  }
}

void ModeSum::add(const Mode& mode, const ModeSolution& solution) {
  if (field_ == Field::gravity) {
    const ForceSides sides = gravity_force_mode(orbit_, mode, solution);
    for (const size_t time : {0, 1}) add(time, mode.m, sides);
  } else if (!vanishes(mode)) {
    for (const size_t time : {0, 1})
      add(time, mode.m, scalar_force_mode(orbit_, mode, solution, points_.at(time)));
  }
  if (mode.m == mode.l) finish_l();
}

void ModeSum::finish_l() {
  const long double l_and_half = terms_.size() + 0.5L;
  for (const int time : {0, 1}) {
    for (const int side : {0, 1}) {
      for (int q = 0; q < quantity_count; ++q) {
        const Regularisation& own = parameters_->of.at(q);
        open_[time][side][q].value -=
            (time == 1 ? reflection.at(q) : 1) * ((2 * side - 1) * own.a * l_and_half + own.b);
      }
    }
  }
  terms_.push_back(std::exchange(open_, {}));
}

bool ModeSum::has(int quantity) const {
  if (field_ == Field::scalar) return quantity <= regular_field;
  return quantity == redshift ||
         (orbit_.course().steady() && (quantity <= force_phi || quantity == spin_precession));
}

Estimate ModeSum::part(const Term& term, int quantity, double outer_weight, int sign) const {
  const int relative = sign * reflection.at(quantity);
  // At t = 0 the two times are one, and one of the parts is exactly zero.
  if (relative < 0 && points_[0].tau == points_[1].tau) return {};
  long double value = 0;
  double error = 0;
  for (const int time : {0, 1}) {
    for (const int side : {0, 1}) {
      const double weight = (side == 1 ? outer_weight : 1 - outer_weight) / 2;
      value += weight * (time == 1 ? relative : 1) * term[time][side][quantity].value;
      error += weight * term[time][side][quantity].error;
    }
  }
  return {static_cast<double>(value), error};
}

Quantities ModeSum::term(int l) const {
  Quantities result;
  for (int q = 0; q < quantity_count; ++q) {
    const Estimate conservative = part(terms_.at(l), q, 0.5, 1);
    const Estimate dissipative = part(terms_.at(l), q, 0.5, -1);
    if (has(q))
      result[q] = {conservative.value + dissipative.value,
                   std::max(conservative.error, dissipative.error)};
  }
  return result;
}

SelfForce ModeSum::result() const {
  // Near the light ring the radiative part of the modes falls slowly, and misleads the fit.
  const double slowness = 1 + 2 / static_cast<double>(orbit_.course().innermost - 3);
  SelfForce result;
  for (const auto& [quantities, outer_weight] :
       {std::pair(&result.inner, 0.0), {&result.outer, 1.0}, {&result.local, 0.5}}) {
    for (int q = 0; q < quantity_count; ++q) {
      if (!has(q)) continue;
      std::array<std::vector<Estimate>, 2> series;
      for (const Term& term : terms_) {
        series[0].push_back(part(term, q, outer_weight, 1));
        series[1].push_back(part(term, q, outer_weight, -1));
      }
      const bool absent = reflection.at(q) < 0 && points_[0].tau == points_[1].tau;
      SeriesSum conservative =
          absent ? SeriesSum{} : fitted_sum(series[0], parameters_->of.at(q).higher, slowness);
      SeriesSum dissipative = geometric_sum(series[1]);
      if (terms_.size() == 1) {
        // The monopole may vanish by symmetry, so the rest is bounded by the Coulomb field at r.
        const auto r = static_cast<double>(points_[0].radius());
        const double coulomb = slowness / (q == force_phi || q == regular_field ? r : r * r);
        if (!absent) conservative.truncation += coulomb;
        if (absent || points_[0].tau != points_[1].tau) dissipative.truncation += coulomb;
      }
      // Without the fit, the two parts' noises add up to that at t alone.
      result.noise[q] = std::max(conservative.noise, dissipative.noise);
      (*quantities)[q] = {conservative.value + dissipative.value,
                          conservative.truncation + dissipative.truncation + result.noise[q]};
      if (q > regular_field) continue;
      result.conservative[q] = conservative.estimate();
      result.dissipative[q] = dissipative.estimate();
    }
  }
  return result;
}

}  // namespace rwz
