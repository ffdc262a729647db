#include "server/programs/orbit_program.hpp"

namespace rwz::server {
namespace {

class FluxProgram final : public OrbitProgram {
 public:
  FluxProgram(const v1::JobSpec& spec, const TrajectorySource& trajectories)
      : OrbitProgram("flux", spec, trajectories) {}

  [[nodiscard]] Workload workload() const override { return flux_workload(request, orbit); }

  v1::Summary run(Run& run) const override {
    Verdict verdict;
    v1::Event total;
    *total.mutable_total() =
        OrbitFluxes(run, request, orbit)
            .collect(verdict, [&](v1::ModeFlux flux, std::int64_t done, std::int64_t count) {
              run.progress(done, count);
              v1::Event event;
              *event.mutable_flux() = std::move(flux);
              run.emit(std::move(event));
            });
    run.emit(std::move(total));
    return verdict.summary(request);
  }

 private:
  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    return request.mode_request(orbit, mode, Goal::fluxes);
  }
};

}  // namespace

std::unique_ptr<const Program> flux_program(const v1::JobSpec& spec,
                                            const TrajectorySource& trajectories) {
  return std::make_unique<FluxProgram>(spec, trajectories);
}

}  // namespace rwz::server
