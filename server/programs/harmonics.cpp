// The harmonics of a bound orbit. It asks for the very modes that a waveform asks for.
#include "server/programs/harmonic_messages.hpp"
#include "server/programs/orbit_program.hpp"

namespace rwz::server {
namespace {

class HarmonicsProgram final : public OrbitProgram {
 public:
  explicit HarmonicsProgram(const v1::JobSpec& spec)
      : OrbitProgram("harmonics", spec, {}), harmonics_(spec.harmonics(), request) {
    HarmonicRequest::require_bound(orbit.orbit);
  }

  v1::Summary run(Run& run) const override {
    return for_each_mode(run, [&](const Mode& mode, ModeQueue& queue) {
      SolvedMode solved = queue.next();
      if (run.watched()) harmonics_.emit(run, request, orbit.orbit, mode, solved);
      return solved;
    });
  }

 private:
  [[nodiscard]] double readings() const override { return harmonics_.readings(orbit.orbit); }
  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    return request.mode_request(orbit, mode, Goal::waveform);
  }

  HarmonicRequest harmonics_;
};

}  // namespace

std::unique_ptr<const Program> harmonics_program(const v1::JobSpec& spec) {
  return std::make_unique<HarmonicsProgram>(spec);
}

}  // namespace rwz::server
