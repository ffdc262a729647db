// The memory of an encounter. It follows from the orbit's two ends, so no mode is solved or cached.
#include "rwz/memory.hpp"

#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/programs/messages.hpp"
#include "server/programs/program.hpp"
#include "server/programs/wave_request.hpp"

namespace rwz::server {
namespace {

constexpr double memory_mode_seconds = 3e-5;
// The bound on all modes is about this many times the strain that an observer sees at either end.
constexpr double bound_over_seen = 15;

NamedOrbit encounter_of(const v1::JobSpec& spec) {
  v1::Numerics others = spec.numerics();
  others.clear_tol();
  if (others.ByteSizeLong() > 0 || spec.normalization() != v1::NORMALIZATION_UNSPECIFIED)
    throw InvalidInput("the memory takes no normalization, and no numerical setting but tol");
  const v1::Orbit& given = spec.orbit();
  if (!given.has_mass_ratio() && given.trajectory().empty()) {
    NamedOrbit named = resolve_orbit(given);
    if (has_memory(named.orbit)) return named;
  }
  throw InvalidInput(
      "the memory is that of a geodesic that comes from infinity: give an --energy or an --e of at "
      "least 1, or a --velocity");
}

class MemoryProgram final : public Program {
 public:
  explicit MemoryProgram(const v1::JobSpec& spec)
      : orbit_(encounter_of(spec)),
        request_(spec),
        view_(spec.memory(), request_.field, orbit_.orbit),
        modes_(request_.modes) {
    if (!modes_.empty()) return;
    int lmax = lowest_l(request_.field);
    const double whole = beyond(lmax - 1) / bound_over_seen;
    while (lmax < limits::max_l && spread(lmax) * beyond(lmax) > request_.tolerance * whole) ++lmax;
    modes_ = modes_between(request_.field, lowest_l(request_.field), lmax);
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = make_header("memory", request_, &orbit_);
    header.mutable_conventions()->clear_notes();
    header.mutable_conventions()->clear_normalization();
    header.clear_settings();
    header.mutable_settings()->set_tol(request_.tolerance);
    view_.describe(header);
    return header;
  }

  [[nodiscard]] Workload workload() const override {
    return {.units = 1, .seconds = memory_mode_seconds * static_cast<double>(modes_.size())};
  }

  v1::Summary run(Run& run) const override {
    Estimate density;
    Measured seen;
    int lmax = 0;
    std::set<std::pair<int, int>> counted;
    for (const Mode& mode : modes_) {
      const Memory memory = mode_memory(orbit_.orbit, mode);
      v1::Event event;
      set_mode(*event.mutable_memory(), mode);
      set_memory(*event.mutable_memory(), mode, memory);
      event.mutable_memory()->set_de_domega(memory.density.value);
      event.mutable_memory()->set_de_domega_error(memory.density.error);
      run.emit(std::move(event));
      if (!counted.emplace(mode.l, std::abs(mode.m)).second) continue;
      lmax = std::max(lmax, mode.l);
      density = {density.value + memory.density.value, density.error + memory.density.error};
      const Measured own = view_.observer ? view_.seen(mode, memory.change) : Measured{};
      seen = {seen.value + own.value, seen.error + own.error};
    }
    emit_total(run, lmax, density, seen);
    run.progress(1, 1);
    v1::Summary summary;
    summary.set_tolerance_met(true);
    return summary;
  }

 private:
  // Of the change, which is at most twice a limit.
  [[nodiscard]] double beyond(int l) const {
    return 2 * memory_beyond(orbit_.orbit, request_.field, l);
  }
  // A bound on what an observer sees of the l beyond, over their size.
  static double spread(int l) { return std::sqrt((2 * l + 6) / (4 * std::numbers::pi)); }

  void emit_total(Run& run, int lmax, const Estimate& density, const Measured& seen) const {
    const double rest = request_.modes.empty() ? beyond(lmax) : 0;
    v1::Event event;
    v1::MemoryTotal& total = *event.mutable_memory_total();
    total.set_lmax(lmax);
    total.set_de_domega(density.value);
    total.set_de_domega_error(density.error + std::pow(rest / (2 * std::numbers::pi), 2));
    if (view_.observer) {
      total.set_h_plus(seen.value.real() * view_.strain_scale());
      total.set_h_cross(0.0 - seen.value.imag() * view_.strain_scale());
      total.set_h_error((seen.error + spread(lmax) * rest) * view_.strain_scale());
    }
    run.emit(std::move(event));
  }

  NamedOrbit orbit_;
  Request request_;
  Viewpoint view_;
  std::vector<Mode> modes_;
};

}  // namespace

std::unique_ptr<const Program> memory_program(const v1::JobSpec& spec) {
  return std::make_unique<MemoryProgram>(spec);
}

}  // namespace rwz::server
