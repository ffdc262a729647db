#include "server/programs/harmonic_messages.hpp"

#include <cmath>
#include <utility>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/programs/messages.hpp"

namespace rwz::server {
namespace {

constexpr int harmonics_per_event = 1024;

template <class Message>
void set_mean_fluxes(Message& out, const Fluxes& fluxes, double Estimate::*part) {
  out.set_edot_inf(fluxes.energy_inf.*part + 0.0);
  out.set_edot_hor(fluxes.energy_hor.*part + 0.0);
  out.set_ldot_inf(fluxes.momentum_inf.*part + 0.0);
  out.set_ldot_hor(fluxes.momentum_hor.*part + 0.0);
}

void set_harmonic(v1::Harmonic& out, const Request& request, const Mode& mode,
                  const Harmonic& harmonic) {
  const double usual = request.normalization(mode);
  const TeukolskyFactors factors = request.teukolsky ? teukolsky_factors(mode, harmonic.frequency)
                                                     : TeukolskyFactors{usual, usual};
  const auto set = [](v1::Complex& value, const Measured& wave, std::complex<double> factor) {
    set_complex(value, wave.value * factor);
    return wave.error * std::abs(factor);
  };
  v1::Harmonic::Errors& error = *out.mutable_error();
  out.set_n(harmonic.n);
  out.set_omega(harmonic.frequency);
  error.set_strain(set(*out.mutable_strain(), harmonic.infinity, strain_factor(mode)));
  error.set_psi_inf(set(*out.mutable_psi_inf(), harmonic.infinity, factors.infinity));
  error.set_psi_hor(set(*out.mutable_psi_hor(), harmonic.horizon, factors.horizon));
  set_mean_fluxes(out, harmonic.fluxes, &Estimate::value);
  set_mean_fluxes(error, harmonic.fluxes, &Estimate::error);
}

}  // namespace

HarmonicRequest::HarmonicRequest(const v1::HarmonicsSpec& spec, const Request& request) {
  request.require_steady_data("harmonics");
  if (!spec.has_n()) return;
  require_range("the first n", spec.n().first(), -limits::max_harmonic, limits::max_harmonic);
  require_range("the last n", spec.n().last(), spec.n().first(), limits::max_harmonic);
  span_ = {spec.n().first(), spec.n().last()};
}

void HarmonicRequest::require_bound(const Orbit& orbit) {
  if (orbit.course().repeats()) return;
  throw InvalidInput(
      "only a bound geodesic has harmonics; any other orbit has a continuous spectrum");
}

// Fitted to the times of cached jobs.
double HarmonicRequest::readings(const Orbit& orbit) const {
  const double own =
      orbit.course().steady() ? 1 : 150 * std::pow(1 - orbit.course().eccentricity, -1.5);
  return own + (span_ ? 2 * (span_->last - span_->first) : 0);
}

void HarmonicRequest::emit(Run& run, const Request& request, const Orbit& orbit, const Mode& mode,
                           const SolvedMode& solved) const {
  const HarmonicSeries series = harmonic_series({.orbit = orbit,
                                                 .mode = mode,
                                                 .goal = Goal::waveform,
                                                 .tolerance = request.tolerance,
                                                 .scope = request.scope},
                                                solved.solution, span_);
  for (auto next = series.harmonics.begin(); next != series.harmonics.end();) {
    v1::Event event;
    v1::HarmonicMode& message = *event.mutable_harmonics();
    set_mode(message, mode);
    for (; next != series.harmonics.end() && message.harmonics_size() < harmonics_per_event; ++next)
      set_harmonic(*message.add_harmonics(), request, mode, *next);
    message.set_more(next != series.harmonics.end());
    if (!message.more()) {
      solved.describe(message);
      message.set_remainder(series.remainder * std::abs(strain_factor(mode)));
    }
    run.emit(std::move(event));
  }
}

}  // namespace rwz::server
