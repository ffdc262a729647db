#include "server/programs/program.hpp"

#include <fmt/format.h>

#include "rwz/errors.hpp"
#include "server/programs/named_orbit.hpp"

namespace rwz::server {

namespace {

std::unique_ptr<const Program> program_of_kind(const v1::JobSpec& spec,
                                               const TrajectorySource& trajectories) {
  switch (spec.kind_case()) {
    case v1::JobSpec::kFlux:
      return flux_program(spec, trajectories);
    case v1::JobSpec::kParticle:
      return particle_program(spec, trajectories);
    case v1::JobSpec::kWaveform:
      return waveform_program(spec, trajectories);
    case v1::JobSpec::kSnapshot:
      return snapshot_program(spec, trajectories);
    case v1::JobSpec::kConverge:
      return converge_program(spec);
    case v1::JobSpec::kTail:
      return tail_program(spec);
    case v1::JobSpec::kSweep:
      return sweep_program(spec);
    case v1::JobSpec::kSelfforce:
      return self_force_program(spec);
    case v1::JobSpec::kSpectrum:
      return spectrum_program(spec, trajectories);
    case v1::JobSpec::kPath:
      return path_program(spec, trajectories);
    case v1::JobSpec::kHarmonics:
      return harmonics_program(spec);
    case v1::JobSpec::kRecoil:
      return recoil_program(spec, trajectories);
    case v1::JobSpec::kMemory:
      return memory_program(spec);
    default:
      throw InvalidInput("the job has no kind that this server knows, such as flux or particle");
  }
}

}  // namespace

std::unique_ptr<const Program> make_program(const v1::JobSpec& spec,
                                            const TrajectorySource& trajectories) {
  // A recoil decides for itself whether a mass ratio names an inspiral.
  const bool takes_inspiral = spec.has_flux() || spec.has_particle() || spec.has_waveform() ||
                              spec.has_snapshot() || spec.has_spectrum() || spec.has_path();
  if (spec.orbit().has_mass_ratio() && takes_inspiral)
    return inspiral_program(spec, program_of_kind);
  return program_of_kind(spec, trajectories);
}

std::string describe(const v1::JobSpec& spec, const v1::Header& header) {
  std::string text = header.command() + (header.field().empty() ? "" : " " + header.field());
  text += given_numbers(spec.orbit());
  if (spec.has_sweep()) text += fmt::format(" orbits={}", spec.sweep().rows_size());
  if (spec.has_tail()) text += fmt::format(" l={}", spec.tail().l());
  if (spec.has_lmax()) text += fmt::format(" lmax={}", spec.lmax());
  if (spec.modes_size() == 1)
    text += fmt::format(" mode={},{}", spec.modes(0).l(), spec.modes(0).m());
  if (spec.modes_size() > 1) text += fmt::format(" modes={}", spec.modes_size());
  return text;
}

}  // namespace rwz::server
