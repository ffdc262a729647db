#include "rwz/peak.hpp"

#include <algorithm>
#include <cmath>

#include "rwz/inspiral.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// A wave counts once it is this many times its error.
constexpr double clear_of_error = 3;
// Between two samples a wave rises by less than this factor.
constexpr double hidden_rise = 1.05;
constexpr size_t most_rivals = 64;

// d|Ψ|²/2du, from Ψ and ∂tΨ.
double growth_at(const std::complex<double>* values) {
  return (std::conj(values[0]) * values[1]).real();
}

Peak peak_at(const Orbit& orbit, const Signal& signal, double tau, bool at_end) {
  const auto [values, rates] = signal_and_rate(orbit, signal, tau);
  const double amplitude = std::abs(values[0]);
  if (amplitude == 0) return {};
  const std::complex<double> rate = values[1] / values[0];
  const std::complex<double> bend = rates[1] / (4.0 * values[0]) - rate * rate;
  const double rate_error = (signal.errors[1] + std::abs(rate) * signal.errors[0]) / amplitude;
  // At an end of the range the time is in doubt only if the slope is.
  const double doubt = at_end ? std::max(rate_error - std::abs(rate.real()), 0.0) : rate_error;
  const double shift = doubt == 0 ? 0 : std::fmin(doubt / std::abs(bend.real()), 1e9);
  Peak peak{{4 * tau, shift},
            {amplitude, signal.errors[0]},
            {-rate.imag(), rate_error + shift * std::abs(bend.imag())},
            at_end};
  const Inspiral* inspiral = orbit.inspiral();
  if (inspiral == nullptr) return peak;
  // A peak moves with the inspiral, but an end of the range does not. Only a merger's is always the
  // same.
  const double lag = inspiral->time_error_at(4 * tau + static_cast<double>(orbit.p()));
  const double shrinking = at_end || !orbit.course().falls_in ? inspiral->facts().flux_error : 0;
  const double slip = at_end ? lag : 0;
  peak.u.error += lag - slip;
  peak.amplitude.error +=
      amplitude * (shrinking + slip * (std::abs(rate.real()) + slip * std::abs(bend.real())));
  peak.frequency.error += shrinking * std::abs(rate.imag()) + slip * std::abs(bend.imag());
  return peak;
}

}  // namespace

void PeakFinder::add(const ModeSolution& piece) {
  const Signal& signal = piece.boundary;
  const double first = std::max(slices_.from, piece.slices.from);
  const double last = std::min(slices_.to, piece.slices.to);
  if (signal.tau.empty() || first > last) return;
  const auto growth = [&](long double tau) {
    return growth_at(signal_at(orbit_, signal, tau).data());
  };
  field_error_ = std::max(field_error_, signal.errors[0]);
  double before = first;
  double slope = growth(first);
  if (first == slices_.from && (slope <= 0 || first == slices_.to))
    consider(peak_at(orbit_, signal, first, true));
  for (size_t n = std::ranges::upper_bound(signal.tau, first) - signal.tau.begin(); before < last;
       ++n) {
    const bool inside = n < signal.tau.size() && signal.tau[n] < last;
    const double tau = inside ? signal.tau[n] : last;
    const Channels end = inside ? Channels{} : signal_at(orbit_, signal, last);
    const std::complex<double>* values =
        inside ? &signal.values[n * signal.channels()] : end.data();
    const double next = growth_at(values);
    if (slope > 0 && next <= 0 &&
        (rivals_.empty() || hidden_rise * std::abs(values[0]) > rivals_.front().amplitude.value)) {
      // Round-off may have moved the change of sign onto a sample.
      const bool brackets = growth(before) > 0 && growth(tau) < 0;
      consider(peak_at(orbit_, signal,
                       brackets ? static_cast<double>(zero_of(growth, before, tau)) : tau, false));
    }
    before = tau;
    slope = next;
  }
  if (last == slices_.to && slope > 0) consider(peak_at(orbit_, signal, last, true));
}

void PeakFinder::consider(const Peak& peak) {
  const auto height = [](const Peak& own) { return -own.amplitude.value; };
  rivals_.insert(std::ranges::upper_bound(rivals_, height(peak), {}, height), peak);
  const Estimate highest = rivals_.front().amplitude;
  std::erase_if(rivals_, [&](const Peak& own) {
    return own.amplitude.value + own.amplitude.error < highest.value - highest.error;
  });
  // Those that are dropped widen the last that is kept.
  if (rivals_.size() <= most_rivals) return;
  const Peak dropped = rivals_.back();
  rivals_.pop_back();
  for (const auto member : {&Peak::u, &Peak::frequency}) {
    Estimate& kept = rivals_.back().*member;
    kept.error = std::max(kept.error,
                          std::abs(kept.value - (dropped.*member).value) + (dropped.*member).error);
  }
}

std::optional<Peak> PeakFinder::result() const {
  if (rivals_.empty()) return std::nullopt;
  Peak best = rivals_.front();
  if (!(best.amplitude.value > clear_of_error * field_error_)) return std::nullopt;
  for (const Peak& rival : rivals_) {
    for (const auto member : {&Peak::u, &Peak::frequency}) {
      Estimate& own = best.*member;
      own.error =
          std::max(own.error, std::abs(own.value - (rival.*member).value) + (rival.*member).error);
    }
  }
  best.u.error = std::min(best.u.error, 4 * (slices_.to - slices_.from));
  best.frequency.value = (mode_.m < 0 ? -1 : 1) * best.frequency.value + 0.0;
  return best;
}

}  // namespace rwz
