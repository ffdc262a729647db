// A job is a deterministic program over cached modes: it asks for tasks and emits events.
//
// The job's own thread runs it once, to get its modes computed. Each watcher runs it again, to get
// its events. So no event is ever queued or stored, a slow reader holds up only itself, and a
// stream resumes, even after a restart, by running the program and skipping what was already seen.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "rwz/v1/results.pb.h"
#include "rwz/v1/spec.pb.h"
#include "server/pool/scheduler.hpp"
#include "server/programs/outlook.hpp"
#include "server/programs/workload.hpp"

namespace rwz::server {

/// What one run of a program works with. Each method may throw a Failure, which ends the run.
class Run {
 public:
  virtual ~Run() = default;

  /// A ticket that has not been queued yet.
  virtual std::unique_ptr<Ticket> ticket(Task task) = 0;
  /// How many threads to queue tasks ahead for; 0 for a run that only follows another.
  [[nodiscard]] virtual int threads() const = 0;
  /// To be called while a ticket waits, with how many modes are finished but not yet taken.
  virtual void idle(double ahead) = 0;
  /// To be called before each task, and many times a second in any long work of its own.
  virtual void check() = 0;

  /// False if nobody reads the events, so that costly ones need not be made.
  [[nodiscard]] virtual bool watched() const = 0;
  virtual void emit(v1::Event event) = 0;
  virtual void progress(std::int64_t done, std::int64_t total) = 0;
  /// For a Stage to call. The run may ask the forecast from within idle() and check().
  virtual void foresee(const Forecast& /*forecast*/) {}
  /// Whether an entry was there without this job's doing.
  virtual bool was_cached(const storage::Entry& entry) = 0;
};

/// While it lives, the run goes by this forecast.
class Stage {
 public:
  Stage(Run& run, const Forecast& forecast) : run_(run) { run.foresee(forecast); }
  ~Stage() { run_.foresee({}); }
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

 private:
  Run& run_;
};

/// Immutable, so that several runs can share it.
class Program {
 public:
  virtual ~Program() = default;

  /// All but the job's name and the versions.
  [[nodiscard]] virtual v1::Header header() const = 0;
  /// Throws InvalidInput if a mode cannot be solved as asked.
  [[nodiscard]] virtual Workload workload() const = 0;
  /// Emits what lies between the header and the summary.
  virtual v1::Summary run(Run& run) const = 0;
};

/// Throws InvalidInput, or a Failure for a spec past a fixed limit.
std::unique_ptr<const Program> make_program(const v1::JobSpec& spec,
                                            const TrajectorySource& trajectories = {});

/// One line for a list of jobs.
std::string describe(const v1::JobSpec& spec, const v1::Header& header);

// One for each kind of job.
std::unique_ptr<const Program> flux_program(const v1::JobSpec& spec,
                                            const TrajectorySource& trajectories);
std::unique_ptr<const Program> particle_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories);
std::unique_ptr<const Program> waveform_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories);
std::unique_ptr<const Program> snapshot_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories);
std::unique_ptr<const Program> converge_program(const v1::JobSpec& spec);
std::unique_ptr<const Program> tail_program(const v1::JobSpec& spec);
std::unique_ptr<const Program> sweep_program(const v1::JobSpec& spec);
std::unique_ptr<const Program> self_force_program(const v1::JobSpec& spec);
std::unique_ptr<const Program> spectrum_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories);
std::unique_ptr<const Program> path_program(const v1::JobSpec& spec,
                                            const TrajectorySource& trajectories);
std::unique_ptr<const Program> harmonics_program(const v1::JobSpec& spec);
std::unique_ptr<const Program> recoil_program(const v1::JobSpec& spec,
                                              const TrajectorySource& trajectories);
std::unique_ptr<const Program> memory_program(const v1::JobSpec& spec);

/// One of those on an inspiral. `make` gets the spec again, with a source that gives its worldline.
using ProgramMaker =
    std::function<std::unique_ptr<const Program>(const v1::JobSpec&, const TrajectorySource&)>;
std::unique_ptr<const Program> inspiral_program(const v1::JobSpec& spec, ProgramMaker make);

}  // namespace rwz::server
