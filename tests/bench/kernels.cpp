// The kernels, one at a time. docs/performance.md says how to read them.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <filesystem>
#include <random>

#include "server/core/accuracy/choice.hpp"
#include "server/core/evolution/discrete_mode.hpp"
#include "server/core/grid/element_operator.hpp"
#include "server/support/heap.hpp"
#include "storage/result_store.hpp"
#include "storage/scratch_file.hpp"

namespace rwz {
namespace {

using benchmark::Counter;

// The (2,2) mode of a very eccentric orbit, at the default tolerance's finer resolution.
struct Workload {
  ModeOptions options{.orbit = Orbit::from_elements(8.75455, 0.764124)};
  Resolution resolution = automatic_resolution(options, 13);
  Potential potential{Equation::polar, 2};
  int n = resolution.degree + 1;
  double elements = static_cast<double>(resolution.edges.size() - 1);
  int stages = (resolution.order + 1) / 2;
};

void report_flops(benchmark::State& state, double per_iteration) {
  state.counters["flops"] = Counter(per_iteration, Counter::kIsIterationInvariantRate);
}

void jump_series(benchmark::State& state) {
  const Workload work;
  const DiscreteMode<double> discrete(work.options.orbit, work.options.mode, work.resolution);
  const std::array<long double, Lanes::count> slices{5, 6, 7, 8};
  for ([[maybe_unused]] auto pass : state) benchmark::DoNotOptimize(discrete.instants(slices));
  state.SetItemsProcessed(state.iterations() * Lanes::count);
}
BENCHMARK(jump_series);

void step_source(benchmark::State& state) {
  const Workload work;
  DiscreteMode<double> discrete(work.options.orbit, work.options.mode, work.resolution);
  const auto from = discrete.instant(5);
  const auto to = discrete.instant(5 + work.resolution.step);
  for ([[maybe_unused]] auto pass : state)
    benchmark::DoNotOptimize(discrete.source(from, to, work.resolution.step));
  // At both ends: g and its rates at the nodes, the force's rates, and their weights in each stage.
  report_flops(state, 2.0 * work.n *
                          ((work.stages + 1) * 4 * work.n + work.stages * 6 * work.n +
                           8 * work.stages * work.stages));
}
BENCHMARK(step_source);

void each_path(benchmark::internal::Benchmark* benchmark) {
  benchmark->DenseRange(0, static_cast<int>(kernels::available().size()) - 1);
}

template <class Real>
std::unique_ptr<WaveOperator<Real>> grid_for(benchmark::State& state, const Workload& work) {
  const auto& table = *kernels::available().at(state.range(0));
  state.SetLabel(table.name);
  return element_operator<Real>(work.potential, work.resolution.edges, work.resolution.degree,
                                table);
}

void factorisation(benchmark::State& state) {
  server::keep_freed_memory();
  const Workload work;
  const auto grid = grid_for<double>(state, work);
  for ([[maybe_unused]] auto pass : state)
    benchmark::DoNotOptimize(grid->stepper(hermite_rule<double>(work.resolution.order), 0.5));
  const int factors = (work.stages + 1) / 2;
  report_flops(state, factors * work.elements * 8 * std::pow(work.n, 3) / 3);
}
BENCHMARK(factorisation)->Apply(each_path);

template <class Real>
void step(benchmark::State& state) {
  const Workload work;
  const auto grid = grid_for<Real>(state, work);
  // A constant force keeps the field from decaying into subnormal numbers.
  const StageForces<Real> forces{grid->stencil(1),
                                 std::vector<std::complex<Real>>(work.stages * work.n, 1)};
  const auto stepper = grid->stepper(hermite_rule<Real>(work.resolution.order), 0.5);
  State<Real> field(grid->nodes().size());
  for ([[maybe_unused]] auto pass : state) stepper->advance(field, forces, 1);
  // For each stage and element: half of K Ψ, the two triangular solves, and the update.
  report_flops(state, work.stages * work.elements * (10.0 * work.n * work.n + 28 * work.n));
}
BENCHMARK(step<double>)->Apply(each_path);
BENCHMARK(step<Extended>)->Apply(each_path);

constexpr int modes_per_orbit = 200;

std::string key_of(std::int64_t index) {
  const std::int64_t mode = index % modes_per_orbit;
  return fmt::format("v1 flux gravity r={} tol=1e-10 l={} m={}",
                     6 + static_cast<double>(index - mode) / 1e5, mode / 14, mode % 14);
}

storage::Changes orbit_entries(std::int64_t orbit) {
  storage::Changes changes;
  for (int mode = 0; mode < modes_per_orbit; ++mode) {
    storage::Entry& entry = changes.entries.emplace_back(storage::Entry{
        .key = key_of(orbit * modes_per_orbit + mode), .payload = std::string(180, 'x')});
    entry.checksum = entry.expected_checksum();
  }
  return changes;
}

struct Cache {
  storage::ScratchFile file{std::filesystem::temp_directory_path() / "bench"};
  storage::Database database{file.path()};
  storage::ResultStore store{database};
};

// With the second argument 1, every look-up is of a random mode; with 200, of a random orbit's
// modes in turn, as jobs ask for them.
void cache_lookup(benchmark::State& state) {
  Cache cache;
  for (std::int64_t orbit = 0; orbit * modes_per_orbit < state.range(0); ++orbit)
    cache.store.apply(orbit_entries(orbit));
  std::mt19937 random(1);
  std::int64_t index = 0;
  for ([[maybe_unused]] auto pass : state) {
    if (++index % state.range(1) == 0)
      index = random() % state.range(0) / state.range(1) * state.range(1);
    if (!cache.store.find(key_of(index))) state.SkipWithError("an entry is missing");
  }
}
BENCHMARK(cache_lookup)
    ->ArgsProduct({{1000, 1'000'000}, {1, modes_per_orbit}})
    ->Iterations(300'000);

void cache_commit(benchmark::State& state) {
  Cache cache;
  std::int64_t orbit = 0;
  for ([[maybe_unused]] auto pass : state) cache.store.apply(orbit_entries(orbit++));
  state.SetItemsProcessed(orbit * modes_per_orbit);
}
BENCHMARK(cache_commit);

}  // namespace
}  // namespace rwz
