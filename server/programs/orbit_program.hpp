// What the programs about the modes of one orbit share.
#pragma once

#include <cmath>
#include <string>
#include <utility>

#include "server/programs/messages.hpp"
#include "server/programs/orbit_fluxes.hpp"
#include "server/programs/task_list.hpp"

namespace rwz::server {

class OrbitProgram : public Program {
 public:
  [[nodiscard]] v1::Header header() const override {
    return make_header(command_, request, &orbit);
  }

  [[nodiscard]] Workload workload() const override {
    Workload total = own_workload([&](const Mode& mode) { return mode_request(mode); });
    total.seconds += reading_seconds(orbit.orbit, total.modes, readings());
    total.add(selection_workload(request, orbit));
    return total;
  }

 protected:
  OrbitProgram(std::string command, const v1::JobSpec& spec, const TrajectorySource& trajectories,
               double default_tolerance = 1e-10)
      : orbit(resolve_orbit(spec.orbit(), trajectories)),
        request(spec, orbit.orbit.table() != nullptr ? windowed_tolerance : default_tolerance),
        command_(std::move(command)) {
    if (orbit.orbit.course().shift.any()) request.require_steady_data("initial phases");
  }

  [[nodiscard]] virtual ModeRequest mode_request(const Mode& mode) const = 0;
  /// At how many times each mode is read.
  [[nodiscard]] virtual double readings() const { return 0; }

  /// Of one request for each of the job's modes.
  [[nodiscard]] Workload own_workload(const std::function<ModeRequest(const Mode&)>& each) const {
    return modes_workload(expected_modes(request, orbit.orbit), each);
  }

  /// Calls step(mode, queue) for each of the job's modes; it takes that mode from the queue and
  /// returns it.
  template <class Step>
  v1::Summary for_each_mode(Run& run, Step step) const {
    Verdict verdict;
    // An eccentric orbit's high modes need more refinements than their estimates count on.
    // tests/bench/time_left.py measures it.
    const auto seconds = [&, repeats = orbit.orbit.course().repeats()](const Mode& mode) {
      return seconds_of(mode_request(mode)) * (repeats ? std::cbrt((mode.l + 1) / 10.0) : 1);
    };
    const std::vector<Mode> modes = select_modes(run, request, orbit, verdict, seconds);
    ModeQueue queue(run, modes.size(), [&](size_t index) { return mode_request(modes[index]); });
    TaskList tasks(run, modes.size(), [&](size_t index) { return seconds(modes[index]); });
    for (const Mode& mode : modes) {
      verdict.add(mode, step(mode, queue).solution);
      tasks.advance();
    }
    return verdict.summary(request);
  }

  const NamedOrbit orbit;
  const Request request;

 private:
  std::string command_;
};

/// Sends one mode's series in events of bounded size. `Message` is ParticleMode or WaveformMode.
template <class Message>
class SeriesEmitter {
 public:
  using Slot = Message* (v1::Event::*)();
  static constexpr int samples_per_event = 256;

  SeriesEmitter(Run& run, Slot slot, const Mode& mode) : run_(run), slot_(slot), mode_(mode) {}

  /// The next sample, to be filled in before any other call.
  auto& add() {
    if (message().samples_size() == samples_per_event) send(true);
    return *message().add_samples();
  }

  /// That of the next event.
  Message& message() { return *(event_.*slot_)(); }

  void finish(const SolvedMode& solved) {
    solved.describe(message());
    send(false);
  }

 private:
  void send(bool more) {
    set_mode(message(), mode_);
    message().set_more(more);
    run_.emit(std::exchange(event_, {}));
  }

  Run& run_;
  Slot slot_;
  Mode mode_;
  v1::Event event_;
};

}  // namespace rwz::server
