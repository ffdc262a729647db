#include "server/programs/stored_result.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rwz/errors.hpp"
#include "server/programs/cache_key.hpp"
#include "server/programs/packed_signal.hpp"

namespace rwz::server {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;

constexpr int reading_size = 3 + 3 * 12;
constexpr int slice_point_size = 4;

void append(Numbers& out, std::initializer_list<double> values) {
  out.Add(values.begin(), values.end());
}

// Only a part is packed, as released servers could not read any other result if it were.
void store(const Signal& signal, bool part, v1::StoredResult::Signal& out) {
  if (part && pack(signal, out)) return;
  out.mutable_tau()->Add(signal.tau.begin(), signal.tau.end());
  out.mutable_errors()->Add(signal.errors.begin(), signal.errors.end());
  for (const auto& value : signal.values)
    append(*out.mutable_values(), {value.real(), value.imag()});
}

Signal signal_of(const v1::StoredResult::Signal& stored) {
  if (!stored.packed().empty()) return unpack(stored);
  Signal signal{{stored.tau().begin(), stored.tau().end()},
                {},
                {stored.errors().begin(), stored.errors().end()}};
  for (int i = 0; i < stored.values_size(); i += 2)
    signal.values.emplace_back(stored.values(i), stored.values(i + 1));
  return signal;
}

void store(const Settings& settings, v1::ModeSettings& out) {
  out.set_grid(grid_name(settings.grid));
  out.set_nodes(settings.nodes);
  out.set_degree(settings.degree);
  out.set_jumps(settings.jumps);
  out.set_order(settings.order);
  out.set_step(settings.step);
  out.set_steps(settings.steps);
  out.set_precision(settings.extended ? "extended" : "double");
}

void store(const ModeSolution& solution, Goal goal, v1::StoredResult& out) {
  out.set_excess(std::min(solution.excess, 1e300));
  out.set_table_excess(std::min(solution.table_excess, 1e300));
  out.set_first_tau(solution.slices.from);
  out.set_last_tau(solution.slices.to);
  out.set_at_infinity(static_cast<int>(solution.at_infinity));
  out.set_at_horizon(static_cast<int>(solution.at_horizon));
  if (solution.settings.nodes > 0) store(solution.settings, *out.mutable_settings());
  for (const auto member : flux_members) {
    const Estimate& flux = solution.fluxes.*member;
    if (goal == Goal::fluxes) append(*out.mutable_fluxes(), {flux.value, flux.error});
  }
  const bool part = solution.slices.to > solution.slices.from;
  if (solution.boundary.samples() > 0) store(solution.boundary, part, *out.mutable_boundary());
  if (solution.particle.samples() > 0) store(solution.particle, part, *out.mutable_particle());
  for (const auto& [sigma, psi] : solution.slice) {
    append(*out.mutable_slice(), {sigma, psi.value.real(), psi.value.imag(), psi.error});
  }
  for (const Estimate& density : solution.spectrum)
    append(*out.mutable_spectrum(), {density.value, density.error});
}

std::string part_payload(const std::string& key, std::span<const Reading> readings) {
  v1::StoredResult part;
  part.set_key(key);
  for (Reading reading : readings) {
    append(*part.mutable_readings(), {reading.tau, reading.t, reading.r});
    for (const Measured* member : members(reading)) {
      append(*part.mutable_readings(), {member->value.real(), member->value.imag(), member->error});
    }
  }
  return part.SerializeAsString();
}

std::string part_payload(const std::string& key, const ModeSolution& piece, Goal goal) {
  v1::StoredResult part;
  part.set_key(key);
  store(piece, goal, part);
  return part.SerializeAsString();
}

template <class Message>
void store(const TailSample& sample, Message& out) {
  out.set_tau(sample.tau);
  out.set_index_inf(sample.index_inf.value);
  out.set_index_hor(sample.index_hor.value);
  v1::Tail::Errors& error = *out.mutable_error();
  error.set_index_inf(sample.index_inf.error);
  error.set_index_hor(sample.index_hor.error);
  error.set_psi_inf(sample.psi_inf.error);
  error.set_psi_hor(sample.psi_hor.error);
}

void store(const TailSolution& solution, v1::Tail& out) {
  store(solution.latest, out);
  out.set_resolved(solution.resolved);
  out.mutable_quasinormal_frequency()->set_re(solution.frequency.value.real());
  out.mutable_quasinormal_frequency()->set_im(solution.frequency.value.imag());
  out.set_quasinormal_error(solution.frequency.error);
  store(solution.settings, *out.mutable_resolution());
  for (const TailSample& sample : solution.samples) {
    v1::Tail::Sample& row = *out.add_series();
    store(sample, row);
    row.set_psi_inf(sample.psi_inf.value);
    row.set_psi_hor(sample.psi_hor.value);
  }
}

bool finite(const Numbers& numbers) {
  return std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); });
}

bool well_formed(const v1::StoredResult::Signal& signal, int channels) {
  if (!signal.packed().empty()) return well_packed(signal, channels);
  if (signal.values().empty()) return signal.errors().empty() && signal.tau().empty();
  const int samples = signal.values_size() / (2 * channels);
  return signal.errors_size() == channels && signal.values_size() == 2 * channels * samples &&
         (signal.tau().empty() || signal.tau_size() == samples) && finite(signal.tau()) &&
         finite(signal.values()) && finite(signal.errors());
}

bool well_formed(const v1::StoredResult& stored) {
  return (stored.fluxes().empty() || stored.fluxes_size() == 8) && finite(stored.fluxes()) &&
         well_formed(stored.boundary(), 4) && well_formed(stored.particle(), 8) &&
         stored.slice_size() % slice_point_size == 0 && finite(stored.slice()) &&
         stored.spectrum_size() % 2 == 0 && finite(stored.spectrum()) &&
         stored.readings_size() % reading_size == 0 && finite(stored.readings()) &&
         stored.excess() >= 0 && stored.table_excess() >= 0 &&
         stored.last_tau() >= stored.first_tau() && stored.parts() >= 0;
}

// Whether the result has what the kind of key promises, so that no zeros are served in its place.
bool complete(const v1::StoredResult& stored) {
  const auto is = [&](std::string_view word) {
    return stored.key().find(word) != std::string::npos;
  };
  if (is(" part="))
    return !stored.readings().empty() ||
           (stored.last_tau() > stored.first_tau() &&
            (is(" particle ") || !stored.boundary().errors().empty()));
  if (is(" flux ")) return !stored.fluxes().empty();
  if (is(" snapshot ")) return !stored.slice().empty();
  if (is(" spectrum ")) return !stored.spectrum().empty();
  if (is(" tail ")) return stored.has_tail();
  return stored.parts() > 0 || (!stored.particle().values().empty() &&
                                (is(" particle ") || !stored.boundary().values().empty()));
}

}  // namespace

Task mode_task(const ModeRequest& request) {
  std::string key = cache_key(request);
  return {
      key, key_version(key),
      [key, options = request.options](const TaskControl& control) {
        v1::StoredResult stored;
        stored.set_key(key);
        const Monitor monitor = [&](const Progress& progress) {
          if (!progress.readings.empty() || progress.piece != nullptr) {
            const std::string part = part_key(key, stored.parts());
            control.add_part(progress.piece != nullptr
                                 ? part_payload(part, *progress.piece, options.goal)
                                 : part_payload(part, progress.readings));
            stored.set_parts(stored.parts() + 1);
          }
          // A steady mode is evolved several times over, and each has its own fraction.
          return control.proceed(options.initial_data == InitialData::zero ? progress.fraction : 0);
        };
        try {
          store(solve_mode(options, monitor), options.goal, stored);
        } catch (const NumericalFailure& error) {
          throw NumericalFailure(
              fmt::format("mode ({},{}): {}", options.mode.l, options.mode.m, error.what()));
        }
        if (!well_formed(stored))
          throw NumericalFailure("the result is not finite: the scheme is unstable here");
        return stored.SerializeAsString();
      },
      [options = request.options] { return estimated_seconds(options); }};
}

double stored_bytes(const ModeOptions& options) {
  constexpr double least = 400;
  const bool readings = options.initial_data == InitialData::zero && options.goal == Goal::waveform;
  const double numbers = readings ? reading_size : options.goal == Goal::spectrum ? 2 : 0;
  return least + estimated_signal_bytes(options) +
         numbers * sizeof(double) * static_cast<double>(options.sampling.count);
}

Task tail_task(const TailOptions& options) {
  std::string key = cache_key(options);
  return {key, key_version(key),
          [key, options](const TaskControl& control) {
            v1::StoredResult stored;
            stored.set_key(key);
            store(solve_tail(options, [&](const Progress&) { return control.proceed(0); }),
                  *stored.mutable_tail());
            return stored.SerializeAsString();
          },
          [options] { return estimated_tail_seconds(options); }};
}

v1::StoredResult parse_payload(const std::string& payload) {
  v1::StoredResult stored;
  if (!stored.ParseFromString(payload) || !well_formed(stored)) {
    throw Failure(Code::internal, "a stored result is malformed");
  }
  return stored;
}

std::optional<std::string> entry_fault(const storage::Entry& entry) {
  if (!entry.intact()) return "its checksum is wrong";
  if (!entry.key.starts_with(fmt::format("v{} ", entry.solver)))
    return "its key and its solver version disagree";
  if (entry.solver > solver_version) return "it is from a newer solver; upgrade rwz";
  if (!std::isfinite(entry.cpu_seconds)) return "its cost is not a number";
  v1::StoredResult stored;
  if (!stored.ParseFromString(entry.payload) || !well_formed(stored))
    return "its payload is malformed";
  if (stored.key() != entry.key) return "its payload belongs to another key";
  if (!complete(stored)) return "its payload lacks the result";
  return std::nullopt;
}

ModeSolution solution_of(const v1::StoredResult& stored) {
  ModeSolution solution;
  solution.excess = stored.excess();
  solution.table_excess = stored.table_excess();
  solution.slices = {stored.first_tau(), stored.last_tau()};
  solution.at_infinity = static_cast<Outcome>(stored.at_infinity());
  solution.at_horizon = static_cast<Outcome>(stored.at_horizon());
  for (int k = 0; k < stored.fluxes_size(); k += 2) {
    solution.fluxes.*flux_members.at(k / 2) = {stored.fluxes(k), stored.fluxes(k + 1)};
  }
  solution.boundary = signal_of(stored.boundary());
  solution.particle = signal_of(stored.particle());
  for (int k = 0; k < stored.slice_size(); k += slice_point_size) {
    solution.slice.push_back(
        {stored.slice(k), {{stored.slice(k + 1), stored.slice(k + 2)}, stored.slice(k + 3)}});
  }
  for (int k = 0; k < stored.spectrum_size(); k += 2)
    solution.spectrum.push_back({stored.spectrum(k), stored.spectrum(k + 1)});
  return solution;
}

std::vector<Reading> readings_of(const v1::StoredResult& part) {
  std::vector<Reading> readings(part.readings_size() / reading_size);
  const double* next = part.readings().data();
  for (Reading& reading : readings) {
    reading.has_particle = true;
    for (double* number : {&reading.tau, &reading.t, &reading.r}) *number = *next++;
    for (Measured* member : members(reading)) {
      *member = {{next[0], next[1]}, next[2]};
      next += 3;
    }
  }
  return readings;
}

}  // namespace rwz::server
