#include "server/programs/request.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <set>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"

namespace rwz::server {
namespace {

// A scheme set by hand cannot refine, so by default it is only held to not having failed.
constexpr double failure_tolerance = 1e-4;

// The choice that a protobuf enum stands for. Proto3 lets any number through.
template <class Choice, size_t Count>
Choice choose(const char* field, int value, const std::array<Choice, Count>& choices) {
  require_range(field, value, 0, Count - 1);
  return choices[value];
}

std::vector<Mode> resolve_modes(const v1::JobSpec& spec, Field field) {
  if (spec.has_lmax() && spec.modes_size() > 0)
    throw InvalidInput("lmax and mode clash: give one of them");
  if (spec.has_lmax()) {
    require_range("lmax", spec.lmax(), lowest_l(field), limits::max_l);
    return modes_between(field, lowest_l(field), spec.lmax());
  }
  return listed_modes(field, spec.modes());
}

Scheme resolve_scheme(const v1::Numerics& numerics) {
  Scheme scheme = choose("preset", numerics.preset(),
                         std::array{Scheme{}, Scheme{GridKind::finite_difference, 800, 11, 4, 0.02},
                                    Scheme{GridKind::chebyshev, 89, 11, 4, 0.02}});
  if (numerics.grid() != v1::GRID_UNSPECIFIED) {
    const GridKind grid = choose("grid", numerics.grid(),
                                 std::array{GridKind::elements, GridKind::elements,
                                            GridKind::chebyshev, GridKind::finite_difference});
    if (scheme.grid != grid) scheme.nodes.reset();
    scheme.grid = grid;
  }
  if (numerics.has_nodes()) scheme.nodes = numerics.nodes();
  if (numerics.has_jumps()) scheme.jumps = numerics.jumps();
  if (numerics.has_order()) scheme.order = numerics.order();
  if (numerics.has_step()) scheme.step = numerics.step();
  // Naming the default grid, and nothing else, leaves the run automatic.
  if (scheme.grid == GridKind::elements) scheme.grid.reset();
  return scheme;
}

}  // namespace

Request::Request(const v1::JobSpec& spec, double default_tolerance)
    : field(
          choose("field", spec.field(), std::array{Field::gravity, Field::gravity, Field::scalar})),
      modes(resolve_modes(spec, field)),
      listed(!spec.modes().empty()),
      toolkit(choose("normalization", spec.normalization(), std::array{false, false, true, false})),
      teukolsky(spec.normalization() == v1::NORMALIZATION_TEUKOLSKY),
      totals_range(spec.has_spectrum() ? spec.spectrum().u() : spec.flux().u()) {
  if (teukolsky && !spec.has_harmonics() && !spec.sweep().has_harmonics()) {
    throw InvalidInput(
        "normalization = teukolsky is not allowed: its amplitudes depend on the frequency, so only "
        "harmonics have them");
  }
  if (totals_range.has_step())
    refuse("step", totals_range.step(), "a range of time for totals takes none");
  require_range("highest.l", highest_l = spec.highest().l(), 0, limits::max_l);
  require_range("highest.m", highest_m = spec.highest().m(), 0, highest_l);
  for (const Mode& mode : modes) {
    highest_l = std::max(highest_l, mode.l);
    highest_m = std::max(highest_m, std::abs(mode.m));
  }
  const v1::Numerics& numerics = spec.numerics();
  scope = choose("tol_scope", numerics.tol_scope(),
                 std::array{Scope::total, Scope::total, Scope::mode});
  precision = choose("precision", numerics.precision(),
                     std::array{Precision::automatic, Precision::standard, Precision::extended});
  scheme = resolve_scheme(numerics);
  if (numerics.preset() != v1::PRESET_UNSPECIFIED) {
    preset_tau_max = numerics.preset() == v1::PRESET_PAPER_FD ? 400 : 10000;
  }
  initial_data = choose("initial_data", numerics.initial_data(),
                        std::array{preset_tau_max ? InitialData::zero : InitialData::steady,
                                   InitialData::steady, InitialData::zero});
  tolerance = numerics.has_tol() ? numerics.tol()
              : scheme.any()     ? failure_tolerance
                                 : default_tolerance;
  require_range("tol", tolerance, limits::min_tolerance, limits::max_tolerance);
  if (numerics.has_tau_max()) {
    if (!from_zero())
      refuse("tau_max", numerics.tau_max(), "it applies only with --initial-data zero");
    require_range("tau_max", numerics.tau_max(), 1e-3, limits::max_time / 4);
    tau_max = numerics.tau_max();
  }
}

ModeRequest Request::mode_request(const NamedOrbit& orbit, const Mode& mode, Goal goal) const {
  // The limits at the particle and a snapshot are always held to their own size.
  const bool scoped = goal != Goal::particle && goal != Goal::snapshot;
  ModeRequest request{orbit.key,
                      {.orbit = orbit.orbit.unshifted(),
                       .mode = {mode.field, mode.l, std::abs(mode.m)},
                       .goal = goal,
                       .tolerance = tolerance,
                       .scope = scoped ? scope : Scope::total,
                       .precision = precision,
                       .scheme = scheme,
                       .initial_data = initial_data,
                       .streamed = true}};
  if (from_zero() && orbit.orbit.course().repeats()) {
    request.options.tau_max =
        tau_max.value_or(preset_tau_max.value_or(default_tau_max(orbit.orbit)));
  }
  if (goal == Goal::fluxes || goal == Goal::spectrum) request.options.window = window(orbit.orbit);
  return request;
}

// The core refuses a window that the orbit does not have.
std::optional<Interval> Request::window(const Orbit& orbit) const {
  if (!orbit.course().windowed() && !totals_range.has_start() && !totals_range.has_stop())
    return std::nullopt;
  Interval result = orbit.course().usual;
  if (totals_range.has_stop()) result.to = totals_range.stop() + 0.0;
  if (totals_range.has_start()) result.from = totals_range.start() + 0.0;
  return result;
}

void Request::require_steady_data(const char* what) const {
  if (!from_zero()) return;
  throw InvalidInput(
      fmt::format("zero initial data cannot be used with {}: pass --initial-data steady", what));
}

double Request::normalization(const Mode& mode) const { return toolkit ? toolkit_factor(mode) : 1; }

std::vector<Mode> modes_between(Field field, int first_l, int last_l) {
  std::vector<Mode> modes;
  for (int l = first_l; l <= last_l; ++l) {
    for (int m = 0; m <= l; ++m) modes.push_back({field, l, m});
  }
  return modes;
}

std::vector<Mode> listed_modes(Field field,
                               const google::protobuf::RepeatedPtrField<v1::Mode>& list) {
  std::vector<Mode> modes;
  std::set<std::pair<int, int>> seen;
  for (const v1::Mode& listed : list) {
    const Mode mode{field, listed.l(), listed.m()};
    validate(mode);
    if (seen.emplace(mode.l, mode.m).second) modes.push_back(mode);
  }
  return modes;
}

Sampling resolve_range(const v1::Range& range, double start, double length, double step,
                       double bound) {
  if (range.has_start()) {
    start = range.start();
  } else if (range.has_stop() && range.stop() < start) {
    start = std::max(range.stop() - length, -bound);
  }
  const double stop = range.has_stop() ? range.stop() : std::min(start + length, bound);
  if (range.has_step()) step = range.step();
  require_range("from", start, -bound, bound);
  require_range("to", stop, start, bound);
  if (!(step > 0 && std::isfinite(step))) refuse("step", step, "it must be a positive number");
  const double count = std::floor((stop - start) / step * (1 + 1e-12)) + 1;
  if (count > limits::max_samples) {
    refuse("samples", count,
           fmt::format(
               "the limit is {}; take a longer --step, or a shorter range with --from and --to",
               limits::max_samples));
  }
  return {start + 0.0, step, static_cast<std::int64_t>(count)};
}

Sampling sampling_within(v1::Range range, const Interval& usual, double step,
                         const Interval& reach) {
  constexpr double longest_outside = 500;
  const double length = std::min(usual.to - usual.from, longest_outside);
  if (!range.has_stop() && range.start() > usual.to && range.has_start())
    range.set_stop(std::clamp(reach.to, range.start(), range.start() + length));
  if (!range.has_start() && range.stop() < usual.from && range.has_stop())
    range.set_start(std::clamp(std::ceil(reach.from), range.stop() - length, range.stop()));
  if (range.has_step() && range.step() > 0) step = range.step();
  const double first = std::ceil(usual.from / step) * step;
  const double start = range.has_start() ? range.start() : first <= usual.to ? first : usual.from;
  const bool reaches = start <= usual.to && !(range.has_stop() && range.stop() < start);
  return resolve_range(range, start, usual.to - (reaches ? start : usual.from), step,
                       limits::max_time);
}

double samples_over(const v1::Range& range, const Interval& usual, double step) {
  return ((range.has_stop() ? range.stop() : usual.to) -
          (range.has_start() ? range.start() : usual.from)) /
         (range.has_step() ? range.step() : step);
}

std::string grid_name(GridKind grid) {
  if (grid == GridKind::elements) return "elements";
  return grid == GridKind::chebyshev ? "chebyshev" : "finite-difference";
}

}  // namespace rwz::server
