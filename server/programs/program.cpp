#include "server/programs/program.hpp"

#include <fmt/core.h>

#include "rwz/errors.hpp"

namespace rwz::server {

std::unique_ptr<const Program> make_program(const v1::JobSpec& spec) {
  switch (spec.kind_case()) {
    case v1::JobSpec::kFlux:
      return flux_program(spec);
    case v1::JobSpec::kParticle:
      return particle_program(spec);
    case v1::JobSpec::kWaveform:
      return waveform_program(spec);
    case v1::JobSpec::kSnapshot:
      return snapshot_program(spec);
    case v1::JobSpec::kConverge:
      return converge_program(spec);
    case v1::JobSpec::kTail:
      return tail_program(spec);
    case v1::JobSpec::kSweep:
      return sweep_program(spec);
    case v1::JobSpec::kSelfforce:
      return self_force_program(spec);
    case v1::JobSpec::kSpectrum:
      return spectrum_program(spec);
    default:
      throw InvalidInput("the job has no kind that this server knows, such as flux or particle");
  }
}

std::string describe(const v1::JobSpec& spec, const v1::Header& header) {
  std::string text = header.command() + " " + header.field();
  const v1::Orbit& orbit = spec.orbit();
  if (orbit.has_radius()) text += fmt::format(" r={}", orbit.radius());
  if (orbit.has_p()) text += fmt::format(" p={} e={}", orbit.p(), orbit.e());
  if (orbit.has_energy())
    text += fmt::format(" E={} L={}", orbit.energy(), orbit.angular_momentum());
  if (spec.has_sweep()) text += fmt::format(" orbits={}", spec.sweep().rows_size());
  if (spec.has_tail()) text += fmt::format(" l={}", spec.tail().l());
  if (spec.has_lmax()) text += fmt::format(" lmax={}", spec.lmax());
  if (spec.modes_size() == 1)
    text += fmt::format(" mode={},{}", spec.modes(0).l(), spec.modes(0).m());
  if (spec.modes_size() > 1) text += fmt::format(" modes={}", spec.modes_size());
  return text;
}

}  // namespace rwz::server
