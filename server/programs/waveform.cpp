#include <algorithm>
#include <cmath>
#include <set>

#include "rwz/course_error.hpp"
#include "rwz/errors.hpp"
#include "rwz/inspiral.hpp"
#include "rwz/memory.hpp"
#include "rwz/peak.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/orbit_program.hpp"
#include "server/programs/wave_request.hpp"

namespace rwz::server {
namespace {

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

// The modes that are more than fillers, if the spec tells the two apart.
class WantedModes {
 public:
  WantedModes(const v1::JobSpec& spec, const Request& request)
      : modes_(listed_modes(request.field, spec.waveform().wanted_modes())),
        highest_m_(modes_.empty() ? request.highest_m : 0) {
    for (const Mode& mode : modes_) {
      highest_m_ = std::max(highest_m_, std::abs(mode.m));
      // A share of a job has only some of its modes.
      if (!spec.has_highest() && !is_among(request.modes, mode))
        throw InvalidInput("wanted_modes has a mode that is not among the job's modes");
    }
  }

  [[nodiscard]] int highest_m() const { return highest_m_; }
  [[nodiscard]] bool is_filler(const Mode& mode) const {
    return !modes_.empty() && !is_among(modes_, mode);
  }

 private:
  static bool is_among(const std::vector<Mode>& modes, const Mode& mode) {
    return std::ranges::any_of(
        modes, [&](const Mode& other) { return other.l == mode.l && other.m == mode.m; });
  }

  std::vector<Mode> modes_;
  int highest_m_;
};

// h₊ − i h× at the observer, built up one pair of modes at a time.
class PolarizationSum {
 public:
  PolarizationSum(const v1::Observer& observer, std::int64_t samples)
      : observer_(observer), sums_(samples) {}

  void start(const Mode& mode, bool filler) {
    weights_.reset();
    if (!filler && counted_.emplace(mode.l, std::abs(mode.m)).second)
      weights_.emplace(mode, observer_);
  }

  void add(std::int64_t index, const Measured& psi) {
    if (!weights_) return;
    const Measured seen = weights_->of(psi);
    sums_.at(index).value += seen.value;
    sums_.at(index).error += seen.error;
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
  std::optional<Viewpoint::Weights> weights_;  // if the present mode is to be added
};

class WaveformProgram final : public OrbitProgram {
 public:
  WaveformProgram(const v1::JobSpec& spec, const TrajectorySource& trajectories)
      : OrbitProgram("waveform", spec, trajectories),
        wanted_(spec, request),
        times_(spec.waveform().u(), request, orbit.orbit, wanted_.highest_m()),
        view_(spec.waveform(), request.field, orbit.orbit) {
    if (!view_.observer) return;
    require_at_most("samples for an observer", static_cast<double>(sampling_.count),
                    max_observer_samples);
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = OrbitProgram::header();
    view_.describe(header);
    if (request.from_zero())
      header.mutable_settings()->set_tau_max(sampling_.at(sampling_.count - 1) / 4);
    return header;
  }

  v1::Summary run(Run& run) const override {
    std::optional<PolarizationSum> polarizations;
    if (view_.observer && run.watched()) polarizations.emplace(*view_.observer, sampling_.count);
    v1::Summary summary = for_each_mode(run, [&](const Mode& mode, ModeQueue& queue) {
      if (!run.watched()) return queue.next();
      const bool filler = wanted_.is_filler(mode);
      if (polarizations) polarizations->start(mode, filler);
      SeriesEmitter<v1::WaveformMode> emitter(run, &v1::Event::mutable_waveform, mode);
      std::int64_t index = 0;
      const auto add = [&](const Reading& reading) {
        set_sample(emitter.add(), mode, sampling_.at(index), reading);
        if (filler) emitter.message().set_filler(true);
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
      PeakFinder peaks(orbit.orbit, mode, times_.asked);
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
      if (has_memory(orbit.orbit))
        set_memory(*emitter.message().mutable_memory(), mode, mode_memory(orbit.orbit, mode));
      emitter.finish(solved);
      return solved;
    });
    if (polarizations) polarizations->emit(run, sampling_, view_.units);
    return summary;
  }

 private:
  [[nodiscard]] double readings() const override { return static_cast<double>(sampling_.count); }

  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    return times_.mode_request(request, orbit, mode);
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
    if (view_.units) out.set_seconds(u * view_.units->seconds_per_m());
    if (orbit.orbit.inspiral() != nullptr)
      error.set_phase(mode_phase_error(orbit.orbit, mode, u / 4));
  }

  WantedModes wanted_;
  WaveTimes times_;
  Sampling sampling_ = times_.sampling;
  Viewpoint view_;
};

}  // namespace

std::unique_ptr<const Program> waveform_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories) {
  return std::make_unique<WaveformProgram>(spec, trajectories);
}

}  // namespace rwz::server
