#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "rwz/course_error.hpp"
#include "rwz/errors.hpp"
#include "rwz/inspiral.hpp"
#include "rwz/limits.hpp"
#include "rwz/observer.hpp"
#include "rwz/peak.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/orbit_program.hpp"

namespace rwz::server {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double many_samples = 1e6;

// Two orbits, or the whole of an encounter, at some twenty samples a cycle of the highest mode. A
// long inspiral gets seven a cycle of its last orbits.
Sampling default_sampling(const v1::Range& range, const Request& request, const NamedOrbit& named) {
  const Orbit& orbit = named.orbit;
  const int highest = std::max(2, request.highest_m);
  const double step = round_down(two_pi / (20 * highest * typical_frequency(orbit)));
  if (request.from_zero() && orbit.course().repeats()) {
    const double tau_max =
        request.tau_max.value_or(std::min(request.preset_tau_max.value_or(400), 400.0));
    return resolve_range(range, 0, 4 * tau_max, std::min(step, 2.0), limits::max_time);
  }
  if (orbit.course().repeats()) {
    return resolve_range(range, 0, 2 * two_pi / static_cast<double>(orbit.course().cycle_frequency),
                         step, limits::max_time);
  }
  if (orbit.inspiral() != nullptr &&
      samples_over(range, orbit.course().usual, step) > many_samples) {
    const double fastest = std::abs(orbit.inspiral()->facts().last_frequency);
    return sampling_within(range, orbit.course().usual,
                           round_down(two_pi / (7 * highest * fastest)), orbit.course().reach);
  }
  if (orbit.course().windowed())
    return sampling_within(range, orbit.course().usual, step, orbit.course().reach);
  const double half = round_down(60 / typical_frequency(orbit));
  return resolve_range(range, -half, 2 * half, step, limits::max_time);
}

// A long step must not cut a merger's peak off.
Interval times_asked(const v1::Range& range, const Sampling& sampling, const Course& course) {
  const double last = sampling.at(sampling.count - 1);
  if (!course.windowed()) return {sampling.from, last};
  const double end = std::min(range.has_stop() ? range.stop() : course.usual.to, course.reach.to);
  return {sampling.from, std::max(last, end)};
}

v1::PhysicalUnits physical_units(const v1::Binary& binary, const Orbit& orbit) {
  v1::PhysicalUnits units = binary_units(binary, orbit);
  if (binary.small_mass() == 0) refuse("small_mass", 0, small_mass_rule);
  require_range("distance", binary.distance(), 1e-12, 1e7);
  units.set_distance(binary.distance());
  units.set_strain_scale(binary.small_mass() * solar_mass_seconds /
                         (binary.distance() * megaparsec_seconds));
  return units;
}

void set_particle(v1::WaveformSample& out, const Reading& reading, double factor) {
  v1::WaveformSample::AtParticle& particle = *out.mutable_particle();
  particle.set_phi(reading.phi);
  particle.set_t(reading.t);
  particle.set_r(reading.r);
  set_complex(*particle.mutable_psi_inner(), reading.inner.psi.value * factor);
  set_complex(*particle.mutable_pi_inner(), reading.inner.dt.value * (4 * factor));
  set_complex(*particle.mutable_psi_outer(), reading.outer.psi.value * factor);
  set_complex(*particle.mutable_pi_outer(), reading.outer.dt.value * (4 * factor));
  const double size = std::abs(factor);
  out.mutable_error()->set_psi_particle(std::max(reading.inner.psi.error, reading.outer.psi.error) *
                                        size);
  out.mutable_error()->set_pi_particle(std::max(reading.inner.dt.error, reading.outer.dt.error) *
                                       4 * size);
}

template <class Message>
void set_rates(Message& out, const Fluxes& fluxes, bool horizon, double Estimate::*part) {
  out.set_edot_inf(fluxes.energy_inf.*part);
  out.set_ldot_inf(fluxes.momentum_inf.*part + 0.0);
  if (!horizon) return;
  out.set_edot_hor(fluxes.energy_hor.*part);
  out.set_ldot_hor(fluxes.momentum_hor.*part + 0.0);
}

void set_peak(v1::Peak& out, const Peak& peak, const Mode& mode) {
  const double factor = std::abs(strain_factor(mode));
  out.set_u(peak.u.value);
  out.set_amplitude(peak.amplitude.value * factor);
  out.set_frequency(peak.frequency.value);
  out.mutable_error()->set_u(peak.u.error);
  out.set_at_end(peak.at_end);
  out.mutable_error()->set_amplitude(peak.amplitude.error * factor);
  out.mutable_error()->set_frequency(peak.frequency.error);
}

// h₊ − i h× at the observer, built up one pair of modes at a time.
class PolarizationSum {
 public:
  PolarizationSum(const v1::Observer& observer, std::int64_t samples)
      : observer_(observer), sums_(samples) {}

  void start(const Mode& mode) {
    const bool fresh = counted_.emplace(mode.l, std::abs(mode.m)).second;
    const auto weight = [&](int m) {
      return strain_factor(mode) *
             strain_harmonic(mode.l, m, observer_.inclination(), observer_.phase());
    };
    m_ = mode.m;
    own_ = fresh ? weight(mode.m) : 0;
    partner_ = fresh && mode.m != 0 ? weight(-mode.m) : 0;
  }

  void add(std::int64_t index, const Measured& psi) {
    sums_.at(index).value += own_ * psi.value + partner_ * mirrored(psi, m_).value;
    sums_.at(index).error += (std::abs(own_) + std::abs(partner_)) * psi.error;
  }

  void emit(Run& run, const Sampling& sampling,
            const std::optional<v1::PhysicalUnits>& units) const {
    constexpr std::int64_t samples_per_event = 4096;
    const double scale = units ? units->strain_scale() : 1;
    for (std::int64_t index = 0; index < sampling.count;) {
      v1::Event event;
      v1::Polarizations& message = *event.mutable_polarizations();
      message.set_inclination(observer_.inclination());
      message.set_phase(observer_.phase());
      for (; index < sampling.count && message.samples_size() < samples_per_event; ++index) {
        v1::Polarizations::Sample& sample = *message.add_samples();
        sample.set_u(sampling.at(index));
        sample.set_h_plus(sums_[index].value.real() * scale);
        sample.set_h_cross(0.0 - sums_[index].value.imag() * scale);
        sample.set_error(sums_[index].error * scale);
        if (units) sample.set_seconds(sample.u() * units->seconds_per_m());
      }
      message.set_more(index < sampling.count);
      run.emit(std::move(event));
    }
  }

 private:
  v1::Observer observer_;
  std::vector<Measured> sums_;
  std::set<std::pair<int, int>> counted_;
  int m_ = 0;
  std::complex<double> own_, partner_;
};

class WaveformProgram final : public OrbitProgram {
 public:
  WaveformProgram(const v1::JobSpec& spec, const TrajectorySource& trajectories)
      : OrbitProgram("waveform", spec, trajectories),
        sampling_(default_sampling(spec.waveform().u(), request, orbit)),
        times_(times_asked(spec.waveform().u(), sampling_, orbit.orbit.course())) {
    const v1::WaveformSpec& waveform = spec.waveform();
    if ((waveform.has_observer() || waveform.has_binary()) && request.field != Field::gravity) {
      throw InvalidInput(
          "an observer and physical units apply to gravity, not to the scalar field");
    }
    if (waveform.has_binary()) units_ = physical_units(waveform.binary(), orbit.orbit);
    if (!waveform.has_observer()) return;
    observer_ = waveform.observer();
    // The slack admits π as it is usually typed.
    if (!(observer_->inclination() >= 0 && observer_->inclination() <= std::numbers::pi + 1e-3)) {
      refuse("inclination", observer_->inclination(), "it must be from 0 to pi, in radians");
    }
    require_range("phase", observer_->phase(), -100, 100);
    require_at_most("samples for an observer", static_cast<double>(sampling_.count),
                    max_observer_samples);
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = OrbitProgram::header();
    if (observer_) *header.mutable_observer() = *observer_;
    if (units_) *header.mutable_units() = *units_;
    if (request.from_zero())
      header.mutable_settings()->set_tau_max(sampling_.at(sampling_.count - 1) / 4);
    return header;
  }

  v1::Summary run(Run& run) const override {
    std::optional<PolarizationSum> polarizations;
    if (observer_ && run.watched()) polarizations.emplace(*observer_, sampling_.count);
    v1::Summary summary = for_each_mode(run, [&](const Mode& mode, ModeQueue& queue) {
      if (!run.watched()) return queue.next();
      if (polarizations) polarizations->start(mode);
      SeriesEmitter<v1::WaveformMode> emitter(run, &v1::Event::mutable_waveform, mode);
      std::int64_t index = 0;
      const auto add = [&](const Reading& reading) {
        set_sample(emitter.add(), mode, sampling_.at(index), reading);
        if (polarizations)
          polarizations->add(index, with_course_errors(orbit.orbit, mode, reading).infinity.psi);
        ++index;
      };
      const ModeQueue::ReadingSink pass_on = [&](std::span<const Reading> readings) {
        for (Reading reading : readings) {
          reading.phi = static_cast<double>(orbit.orbit.at(reading.tau).phi);
          add(mode.m < 0 ? mirrored(reading, mode.m) : reading);
        }
      };
      PeakFinder peaks(orbit.orbit, mode, times_);
      const ModeQueue::PieceSink read_on = [&](const ModeSolution& piece) {
        peaks.add(piece);
        const std::int64_t first = index;
        while (index < sampling_.count && sampling_.at(index) / 4 <= piece.slices.to)
          add(read(orbit.orbit, mode, piece, orbit.orbit.at(sampling_.at(index) / 4.0L)));
        return index > first;
      };
      SolvedMode solved = request.from_zero() ? queue.next(pass_on) : queue.next_in_pieces(read_on);
      if (const std::optional<Peak> peak = peaks.result())
        set_peak(*emitter.message().mutable_peak(), *peak, mode);
      emitter.finish(solved);
      return solved;
    });
    if (polarizations) polarizations->emit(run, sampling_, units_);
    return summary;
  }

 private:
  [[nodiscard]] double readings() const override { return static_cast<double>(sampling_.count); }

  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    ModeRequest result = request.mode_request(orbit, mode, Goal::waveform);
    if (request.from_zero()) {
      result.options.sampling = sampling_;
      result.options.tau_max = 0;
    }
    if (orbit.orbit.course().windowed()) result.options.window = window_round(orbit.orbit, times_);
    return result;
  }

  void set_sample(v1::WaveformSample& out, const Mode& mode, double u,
                  const Reading& reading) const {
    const double factor = request.normalization(mode);
    const double size = std::abs(factor);
    v1::WaveformSample::Errors& error = *out.mutable_error();
    out.set_u(u);
    set_complex(*out.mutable_strain(), reading.infinity.psi.value * strain_factor(mode));
    error.set_strain(reading.infinity.psi.error * std::abs(strain_factor(mode)));
    set_complex(*out.mutable_psi_inf(), reading.infinity.psi.value * factor);
    error.set_psi_inf(reading.infinity.psi.error * size);
    set_complex(*out.mutable_pi_inf(), reading.infinity.dt.value * (4 * factor));
    error.set_pi_inf(reading.infinity.dt.error * 4 * size);
    if (reading.has_horizon) {
      set_complex(*out.mutable_psi_hor(), reading.horizon.psi.value * factor);
      error.set_psi_hor(reading.horizon.psi.error * size);
      set_complex(*out.mutable_pi_hor(), reading.horizon.dt.value * (4 * factor));
      error.set_pi_hor(reading.horizon.dt.error * 4 * size);
    }
    if (reading.has_particle) set_particle(out, reading, factor);
    const Fluxes fluxes = instantaneous_fluxes(mode, reading);
    set_rates(out, fluxes, reading.has_horizon, &Estimate::value);
    set_rates(error, fluxes, reading.has_horizon, &Estimate::error);
    if (units_) out.set_seconds(u * units_->seconds_per_m());
    if (orbit.orbit.inspiral() != nullptr)
      error.set_phase(mode_phase_error(orbit.orbit, mode, u / 4));
  }

  Sampling sampling_;
  Interval times_;
  std::optional<v1::Observer> observer_;
  std::optional<v1::PhysicalUnits> units_;
};

}  // namespace

std::unique_ptr<const Program> waveform_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories) {
  return std::make_unique<WaveformProgram>(spec, trajectories);
}

}  // namespace rwz::server
