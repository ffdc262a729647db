#include <algorithm>
#include <numbers>
#include <set>

#include "rwz/course_error.hpp"
#include "rwz/limits.hpp"
#include "server/programs/orbit_program.hpp"

namespace rwz::server {
namespace {

// From zero to well past the ringing, or the harmonics of periastron, of the highest l.
Sampling default_frequencies(const v1::Range& range, const Request& request, const Orbit& orbit) {
  const int highest = std::max(request.modes.empty() ? 8 : 2, request.highest_l);
  const double step =
      round_down(typical_frequency(orbit) * (highest + (orbit.course().falls_in ? 3 : 8)) / 100);
  return resolve_range(range, 0, 150 * step, step, limits::max_frequency);
}

template <class Message>
void set_densities(Message& out, const Sampling& frequencies,
                   const std::vector<Estimate>& densities) {
  for (size_t k = 0; k < densities.size(); ++k) {
    v1::SpectrumSample& sample = *out.add_samples();
    sample.set_omega(frequencies.at(static_cast<std::int64_t>(k)));
    sample.set_de_domega(densities[k].value);
    sample.set_error(densities[k].error);
  }
}

class SpectrumProgram final : public OrbitProgram {
 public:
  SpectrumProgram(const v1::JobSpec& spec, const TrajectorySource& trajectories)
      : OrbitProgram("spectrum", spec, trajectories),
        frequencies_(default_frequencies(spec.spectrum().omega(), request, orbit.orbit)) {}

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = OrbitProgram::header();
    const std::optional<Interval> window = request.window(orbit.orbit);
    if (window && frequencies_.step * (window->to - window->from) > 2 * std::numbers::pi) {
      header.mutable_conventions()->add_notes(
          "the spectrum can have features between these frequencies, so their sum need not give "
          "the energy; for that, take a --step below 2 pi over the range of time");
    }
    return header;
  }

  v1::Summary run(Run& run) const override {
    std::vector<Estimate> total(frequencies_.count);
    std::set<std::pair<int, int>> counted;
    v1::Summary summary = for_each_mode(run, [&](const Mode& mode, ModeQueue& queue) {
      SolvedMode solved = queue.next();
      std::vector<Estimate>& densities = solved.solution.spectrum;
      if (const std::optional<Interval> window = request.window(orbit.orbit)) {
        const double of_course = spectrum_course_error(orbit.orbit, mode, *window) *
                                 std::ranges::max(densities, {}, &Estimate::value).value;
        for (Estimate& density : densities) density.error += of_course;
      }
      const bool fresh = counted.emplace(mode.l, std::abs(mode.m)).second;
      for (size_t k = 0; k < total.size() && fresh; ++k) {
        total[k] = {total[k].value + densities.at(k).value, total[k].error + densities.at(k).error};
      }
      v1::Event event;
      set_mode(*event.mutable_spectrum(), mode);
      set_densities(*event.mutable_spectrum(), frequencies_, densities);
      solved.describe(*event.mutable_spectrum());
      run.emit(std::move(event));
      return solved;
    });
    v1::Event event;
    set_densities(*event.mutable_spectrum_total(), frequencies_, total);
    run.emit(std::move(event));
    return summary;
  }

 private:
  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    ModeRequest result = request.mode_request(orbit, mode, Goal::spectrum);
    result.options.sampling = frequencies_;
    return result;
  }

  Sampling frequencies_;
};

}  // namespace

std::unique_ptr<const Program> spectrum_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories) {
  return std::make_unique<SpectrumProgram>(spec, trajectories);
}

}  // namespace rwz::server
