#include "server/programs/force_sums.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "rwz/limits.hpp"
#include "server/programs/force_forecast.hpp"
#include "server/programs/mode_queue.hpp"

namespace rwz::server {
namespace {

constexpr int first_l_to_judge = 8;
constexpr int patience_in_l = 6;      // to wait for the error to halve
constexpr int patience_in_noise = 2;  // once the modes' errors are this part of the whole
constexpr double noisy_part = 0.7;
constexpr int most_panels = 8;
// Δψ is a small remainder of modes as large as ΔU's, and changes sign near r = 5.8. It is held to
// this many times the tolerance of itself, or to this part of what ΔU is allowed.
constexpr double precession_slack = 60;
constexpr double precession_part_of_redshift = 0.25;

double size_of(const SelfForce& force, int quantity) {
  return std::abs(force.local.at(quantity).value_or(Estimate{}).value);
}

// The largest orthonormal component, since any one may pass through zero.
double force_size(const SelfForce& force, double radius) {
  return std::max(
      {size_of(force, force_t), size_of(force, force_phi) / radius, size_of(force, force_r)});
}

class Summation {
 public:
  Summation(Run& run, const ForceRequest& force, int panels)
      : run_(run), force_(force), may_refine_(panels < most_panels) {
    std::vector<double> times = force.force_times();
    shown_ = times.size();
    if (force.scatters()) {
      const std::vector<double>& more = encounter_.emplace(force.orbit.orbit, panels).times();
      times.insert(times.end(), more.begin(), more.end());
    }
    for (const double t : times) {
      run.check();
      empty_.emplace_back(force.orbit.orbit, force.request.field, t);
    }
  }

  // Whether an attempt has stopped because it needs more panels, and not more l.
  [[nodiscard]] bool needs_panels(const ForceSums& sums) const {
    return may_refine_ && sums.excess > 1 && sums.rule_excess > sums.excess / 2;
  }

  [[nodiscard]] ForceSums attempt(bool finer, int& likely_lmax) const {
    const Request& request = force_.request;
    const bool open = request.modes.empty();
    const int last_l = open ? limits::max_l : request.modes.back().l;
    const std::vector<Mode> modes = modes_between(request.field, lowest_l(request.field), last_l);
    ModeQueue queue(
        run_, modes.size(), [&](size_t index) { return force_.mode_request(modes[index], finer); },
        (force_.steady() ? 16 : 2) + 2 * run_.threads());
    ForceSums now;
    now.sums = empty_;
    now.finer = finer;
    ForceSums best;
    double to_beat = HUGE_VAL;
    ForceForecast forecast(run_, force_, finer, likely_lmax);
    for (int l = lowest_l(request.field), deadline = last_l;
         l <= std::min(last_l, deadline) && best.excess > 1; ++l) {
      add_l(queue, l, now, forecast);
      if (l < (open ? first_l_to_judge : last_l)) continue;
      judge(now);
      if (needs_panels(now)) return now;
      if (best.sums.empty() || now.excess < best.excess) best = now;
      // A moving particle's modes are dear, and more of them only add to the noise.
      if (!force_.steady() && open && now.noise_excess > std::max(1.0, noisy_part * now.excess))
        deadline = std::min(deadline, l + patience_in_noise);
      if (now.excess < to_beat) {
        to_beat = now.excess / 2;
        deadline = l + patience_in_l + l / 8;
      }
      forecast.judged(now.excess, now.noise_excess, std::min(deadline, last_l));
      likely_lmax = forecast.expected_lmax();
    }
    return best;
  }

 private:
  void add_l(ModeQueue& queue, int l, ForceSums& now, ForceForecast& forecast) const {
    now.cached.resize(l + 1, true);
    for (const Mode& mode : modes_between(force_.request.field, l, l)) {
      const SolvedMode solved = queue.next();
      now.cached[l] = now.cached[l] && solved.cached;
      for (ModeSum& sum : now.sums) sum.add(mode, solved.solution);
      forecast.taken(mode);
    }
  }

  void judge(ForceSums& now) const {
    now.forces.clear();
    for (const ModeSum& sum : now.sums) {
      run_.check();
      now.forces.push_back(sum.result());
    }
    now.excess = now.noise_excess = 0;
    const auto hold = [&](double error, double noise, double size) {
      now.excess = std::max(now.excess, error / (force_.request.tolerance * size));
      now.noise_excess = std::max(now.noise_excess, noise / (force_.request.tolerance * size));
    };
    // Far from the hole an encounter's force is nothing, so it is held to its largest.
    double least_force = 0;
    double least_field = 0;
    for (size_t k = shown_; k < now.sums.size(); ++k) {
      least_force = std::max(least_force, force_size(now.forces[k], now.sums[k].radius()));
      least_field = std::max(least_field, size_of(now.forces[k], regular_field));
    }
    for (size_t k = 0; k < shown_; ++k) {
      const SelfForce& own = now.forces[k];
      const double radius = now.sums[k].radius();
      const double largest = std::max(force_size(own, radius), least_force);
      // Φᴿ passes through zero along an orbit.
      const double field = force_.steady() ? 0 : std::max(largest * radius, least_field);
      const std::array<double, quantity_count> sizes{
          largest,
          largest * radius,
          largest,
          std::max(size_of(own, regular_field), field),
          size_of(own, redshift),
          std::max(precession_slack * size_of(own, spin_precession),
                   precession_part_of_redshift * size_of(own, redshift))};
      // On a circular orbit flux balance gives F_t and F_φ, so the local ones need not set the
      // pace.
      for (int q = force_.steady() ? force_r : force_t; q < quantity_count; ++q) {
        if (own.local.at(q)) hold(own.local.at(q)->error, own.noise.at(q), sizes.at(q));
      }
    }
    if (!encounter_) return;
    const std::span<const SelfForce> forces = std::span(now.forces).subspan(shown_);
    const auto excess_of = [&](const EncounterEffects& own) {
      double worst = own.work.error / std::abs(own.work.value);
      for (const std::optional<Estimate>& angle : {own.conservative_angle, own.dissipative_angle}) {
        if (angle) worst = std::max(worst, angle->error / std::abs(angle->value));
      }
      return worst / force_.request.tolerance;
    };
    const EncounterEffects& all = now.effects.emplace(encounter_->effects(forces));
    const EncounterEffects noise = encounter_->effects(forces, Encounter::Errors::noise);
    const EncounterEffects rule = encounter_->effects(forces, Encounter::Errors::rule);
    const double tight = force_.request.tolerance * std::abs(all.work.value) / work_tightening;
    now.excess =
        std::max({now.excess, excess_of(all), (all.work.error - noise.work.error) / tight});
    now.noise_excess = std::max(now.noise_excess, excess_of(noise));
    now.rule_excess = std::max(excess_of(rule), rule.work.error / tight);
  }

  Run& run_;
  const ForceRequest& force_;
  bool may_refine_;
  std::optional<Encounter> encounter_;
  size_t shown_ = 0;
  std::vector<ModeSum> empty_;  // with their parameters, and no mode yet
};

}  // namespace

ForceSums sum_forces(Run& run, const ForceRequest& force) {
  int panels = 1;
  int likely_lmax = force.likely_lmax();  // which each attempt corrects for the next
  std::optional<Summation> summation(std::in_place, run, force, panels);
  const auto attempt = [&](bool finer) {
    for (;; summation.emplace(run, force, panels *= 2)) {
      ForceSums sums = summation->attempt(finer, likely_lmax);
      if (!summation->needs_panels(sums)) return sums;
    }
  };
  ForceSums first = attempt(false);
  const double share = force.scatters() ? noisy_part / 2 : 1.0 / 30;
  if (first.excess <= 1 || first.noise_excess <= share * first.excess) return first;
  ForceSums finer = attempt(true);
  return finer.excess < first.excess ? finer : first;
}

}  // namespace rwz::server
