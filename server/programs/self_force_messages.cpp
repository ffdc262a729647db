#include "server/programs/self_force_messages.hpp"

#include <algorithm>

#include "rwz/metric.hpp"
#include "server/programs/messages.hpp"

namespace rwz::server {
namespace {

template <class Message>
void set_quantities(Message& out, const Quantities& quantities, double Estimate::*part) {
  constexpr std::array setters{&Message::set_f_t, &Message::set_f_phi, &Message::set_f_r,
                               &Message::set_phi_regular, &Message::set_delta_u};
  for (size_t q = 0; q < setters.size(); ++q) {
    if (quantities.at(q)) (out.*setters.at(q))(*quantities.at(q).*part + 0.0);
  }
}

void set_estimate(v1::SelfForce::Estimate& out, const Quantities& quantities) {
  set_quantities(*out.mutable_value(), quantities, &Estimate::value);
  set_quantities(*out.mutable_error(), quantities, &Estimate::error);
}

void set_side(v1::MetricMode::Side& out, const MetricMode& metric) {
  set_complex(*out.mutable_h_tt(), metric.h_tt.value);
  set_complex(*out.mutable_h_tr(), metric.h_tr.value);
  set_complex(*out.mutable_h_rr(), metric.h_rr.value);
  set_complex(*out.mutable_k(), metric.k.value);
  set_complex(*out.mutable_h_t(), metric.h_t.value);
  set_complex(*out.mutable_h_r(), metric.h_r.value);
}

v1::MetricMode both_sides(const Mode& mode, const MetricMode& inner, const MetricMode& outer) {
  v1::MetricMode out;
  set_mode(out, mode);
  set_side(*out.mutable_inner(), inner);
  set_side(*out.mutable_outer(), outer);
  const auto error = [&](Measured MetricMode::*member) {
    return std::max((inner.*member).error, (outer.*member).error);
  };
  v1::MetricMode::Errors& errors = *out.mutable_error();
  errors.set_h_tt(error(&MetricMode::h_tt));
  errors.set_h_tr(error(&MetricMode::h_tr));
  errors.set_h_rr(error(&MetricMode::h_rr));
  errors.set_k(error(&MetricMode::k));
  errors.set_h_t(error(&MetricMode::h_t));
  errors.set_h_r(error(&MetricMode::h_r));
  return out;
}

}  // namespace

void set_force(v1::SelfForce& out, const SelfForce& force,
               const std::optional<Quantities>& balanced) {
  set_estimate(*out.mutable_inner(), force.inner);
  set_estimate(*out.mutable_outer(), force.outer);
  set_estimate(*out.mutable_local(), force.local);
  Quantities best = force.local;
  if (balanced) {
    set_estimate(*out.mutable_flux_balance(), *balanced);
    // Both come in the same way, which keeps F_t = −ΩF_φ.
    if (balanced->at(force_t)->error < best.at(force_t)->error) {
      for (const Quantity q : {force_t, force_phi}) best.at(q) = balanced->at(q);
    }
  }
  set_quantities(out, best, &Estimate::value);
  set_quantities(*out.mutable_error(), best, &Estimate::error);
}

v1::SelfForceTerm term_message(int l, double t, const Quantities& term, bool cached) {
  v1::SelfForceTerm out;
  out.set_l(l);
  out.set_t(t);
  set_quantities(*out.mutable_regularized(), term, &Estimate::value);
  set_quantities(*out.mutable_error(), term, &Estimate::error);
  out.set_cached(cached);
  return out;
}

v1::MetricMode metric_message(const Orbit& orbit, const Mode& mode, const ModeSolution& solution) {
  const Reading reading = read(orbit, mode, solution, orbit.at_time(0));
  return both_sides(mode, metric_mode(orbit, mode, reading.inner),
                    metric_mode(orbit, mode, reading.outer));
}

std::vector<v1::MetricMode> low_metric_messages(const Orbit& orbit) {
  std::vector<v1::MetricMode> messages;
  for (const Mode& mode : modes_between(Field::gravity, 0, 1)) {
    messages.push_back(both_sides(mode, low_metric_mode(orbit, mode.l, mode.m, Side::inner),
                                  low_metric_mode(orbit, mode.l, mode.m, Side::outer)));
  }
  return messages;
}

}  // namespace rwz::server
