#include "server/programs/self_force_messages.hpp"

#include <algorithm>

#include "rwz/metric.hpp"
#include "server/programs/messages.hpp"

namespace rwz::server {
namespace {

template <class Message>
void set_quantities(Message& out, const Quantities& quantities, double Estimate::*part) {
  constexpr std::array setters{&Message::set_f_t,     &Message::set_f_phi,
                               &Message::set_f_r,     &Message::set_phi_regular,
                               &Message::set_delta_u, &Message::set_delta_psi};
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
  Quantities dissipative = force.dissipative;
  if (balanced) {
    set_estimate(*out.mutable_flux_balance(), *balanced);
    // Both come in the same way, which keeps F_t = −ΩF_φ.
    if (balanced->at(force_t)->error < best.at(force_t)->error) {
      for (const Quantity q : {force_t, force_phi})
        best.at(q) = dissipative.at(q) = balanced->at(q);
    }
  }
  if (dissipative[force_t]) {
    set_estimate(*out.mutable_conservative(), force.conservative);
    set_estimate(*out.mutable_dissipative(), dissipative);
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

v1::MetricMode metric_message(const Orbit& orbit, const Mode& mode, const ModeSolution& solution,
                              double t, const OrbitPoint& point) {
  const auto [inner, outer] = mode.l < 2 ? low_metric_at(orbit, mode.l, mode.m, point)
                                         : metric_at(orbit, mode, solution, point);
  v1::MetricMode out = both_sides(mode, inner, outer);
  if (orbit.course().steady()) return out;
  out.set_t(t);
  out.set_r(static_cast<double>(point.radius()));
  return out;
}

v1::Encounter encounter_message(const EncounterEffects& effects, const Fluxes& total) {
  v1::Encounter out;
  const auto set = [&](auto& message, double Estimate::*part) {
    if (effects.conservative_angle)
      message.set_conservative_angle(*effects.conservative_angle.*part);
    if (effects.dissipative_angle) message.set_dissipative_angle(*effects.dissipative_angle.*part);
    message.set_work(effects.work.*part);
    message.set_energy_radiated(total.energy_inf.*part + total.energy_hor.*part);
  };
  set(out, &Estimate::value);
  set(*out.mutable_error(), &Estimate::error);
  return out;
}

}  // namespace rwz::server
