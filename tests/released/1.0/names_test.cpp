// Every public C++ name of release 1.0, with its type. It passes if it compiles and links. Each
// header comes just before the names that a program could get from it.
#include <gtest/gtest.h>

#include <complex>
#include <type_traits>

namespace {

// Taking each address makes the linker find the definition too.
template <class Type>
void has(std::type_identity_t<Type> member) {
  volatile Type kept = member;
  EXPECT_TRUE(kept != nullptr);
}

template <class Type, class... Members>
void all(Members... members) {
  (has<Type>(members), ...);
}

// Programs may have stored the numbers.
template <class... Values>
void in_order(Values... values) {
  int expected = 0;
  for (const auto value : {values...}) EXPECT_EQ(static_cast<int>(value), expected++);
}

using Complex = std::complex<double>;

}  // namespace

#include <rwz/solve.hpp>

using namespace rwz;

TEST(Released, Mode) {
  in_order(Field::gravity, Field::scalar);
  in_order(Equation::polar, Equation::axial, Equation::scalar);
  const auto [field, l, m] = Mode{.field = Field::scalar, .l = 3, .m = 1};
  EXPECT_TRUE(field == Field::scalar && l == 3 && m == 1);
  has<int (*)(Field)>(lowest_l);
  has<void (*)(const Mode&)>(validate);
  has<Equation (*)(const Mode&)>(equation_of);
  has<bool (*)(const Mode&)>(vanishes);
  all<double (*)(const Mode&)>(flux_coefficient, toolkit_factor);
  has<Complex (*)(const Mode&)>(strain_factor);
  all<long double (*)(int, int)>(equatorial_harmonic, equatorial_harmonic_slope);
}

TEST(Released, Orbit) {
  in_order(OrbitKind::circular, OrbitKind::eccentric, OrbitKind::scattering, OrbitKind::plunge);
  all<long double OrbitPoint::*>(&OrbitPoint::tau, &OrbitPoint::sigma, &OrbitPoint::radial_velocity,
                                 &OrbitPoint::phi);
  all<long double (OrbitPoint::*)() const>(&OrbitPoint::radius, &OrbitPoint::time);
  has<Orbit (*)(double)>(Orbit::circular);
  all<Orbit (*)(double, double)>(Orbit::from_elements, Orbit::from_constants);
  has<OrbitKind (Orbit::*)() const>(&Orbit::kind);
  has<bool (Orbit::*)() const>(&Orbit::bound);
  all<long double (Orbit::*)() const>(&Orbit::energy, &Orbit::angular_momentum, &Orbit::p,
                                      &Orbit::e, &Orbit::periastron, &Orbit::apastron,
                                      &Orbit::azimuthal_frequency, &Orbit::radial_frequency,
                                      &Orbit::tau_period, &Orbit::scattering_angle);
  all<long double (Orbit::*)(long double) const>(&Orbit::tau_inbound, &Orbit::tau_outbound);
  all<OrbitPoint (Orbit::*)(long double) const>(&Orbit::at, &Orbit::at_time);
  static_assert(std::is_copy_assignable_v<Orbit>);
}

TEST(Released, Solution) {
  all<double Estimate::*>(&Estimate::value, &Estimate::error);
  has<Complex Measured::*>(&Measured::value);
  has<double Measured::*>(&Measured::error);
  all<Estimate Fluxes::*>(&Fluxes::energy_inf, &Fluxes::energy_hor, &Fluxes::momentum_inf,
                          &Fluxes::momentum_hor, flux_members[3]);
  has<void (*)(Fluxes&, const Fluxes&, double)>(accumulate);
  all<Measured BoundaryValues::*>(&BoundaryValues::psi, &BoundaryValues::dt);
  all<Measured Limits::*>(&Limits::psi, &Limits::dt, &Limits::dr, &Limits::drr);
  all<double Reading::*>(&Reading::tau, &Reading::t, &Reading::r);
  all<BoundaryValues Reading::*>(&Reading::infinity, &Reading::horizon);
  all<bool Reading::*>(&Reading::has_horizon, &Reading::has_particle);
  all<Limits Reading::*>(&Reading::inner, &Reading::outer);
  has<std::array<Measured*, 12> (*)(Reading&)>(members);
  has<const double*>(&min_plunge_radius);
  all<std::vector<double> Signal::*>(&Signal::tau, &Signal::errors);
  has<std::vector<Complex> Signal::*>(&Signal::values);
  all<size_t (Signal::*)() const>(&Signal::channels, &Signal::samples);
  has<double SlicePoint::*>(&SlicePoint::sigma);
  has<Measured SlicePoint::*>(&SlicePoint::psi);
  in_order(GridKind::elements, GridKind::chebyshev, GridKind::finite_difference);
  has<GridKind Settings::*>(&Settings::grid);
  all<int Settings::*>(&Settings::nodes, &Settings::degree, &Settings::jumps, &Settings::order);
  all<double Settings::*>(&Settings::step, &Settings::steps);
  has<bool Settings::*>(&Settings::extended);
  has<Fluxes ModeSolution::*>(&ModeSolution::fluxes);
  all<Signal ModeSolution::*>(&ModeSolution::boundary, &ModeSolution::particle);
  has<std::vector<SlicePoint> ModeSolution::*>(&ModeSolution::slice);
  has<std::vector<Estimate> ModeSolution::*>(&ModeSolution::spectrum);
  has<Settings ModeSolution::*>(&ModeSolution::settings);
  has<double ModeSolution::*>(&ModeSolution::excess);
  has<bool (ModeSolution::*)() const>(&ModeSolution::tolerance_met);
  has<Reading (*)(const Orbit&, const Mode&, const ModeSolution&, const OrbitPoint&)>(read);
  has<Measured (*)(Measured, int)>(mirrored);
  has<Reading (*)(Reading, int)>(mirrored);
  has<Fluxes (*)(const Mode&, const Reading&)>(instantaneous_fluxes);
}

TEST(Released, Solve) {
  has<const int*>(&solver_version);
  in_order(Goal::fluxes, Goal::particle, Goal::waveform, Goal::snapshot, Goal::spectrum);
  in_order(Scope::total, Scope::mode);
  in_order(Precision::automatic, Precision::standard, Precision::extended);
  in_order(InitialData::steady, InitialData::zero);
  // Designators hold the members' order too.
  const ModeOptions options{
      .orbit = Orbit::circular(10),
      .mode = {},
      .goal = Goal::fluxes,
      .tolerance = 1e-3,
      .scope = Scope::mode,
      .precision = Precision::standard,
      .scheme = Scheme{.grid = GridKind::elements, .nodes = 9, .jumps = 8, .order = 4, .step = 0.1},
      .initial_data = InitialData::zero,
      .tau_max = 10,
      .times = {0},
      .sampling = Sampling{.from = 1, .step = 2, .count = 3}};
  EXPECT_TRUE(options.scheme.any() && options.sampling.at(1) == 3);
  has<double Progress::*>(&Progress::fraction);
  has<std::span<const Reading> Progress::*>(&Progress::readings);
  static_assert(std::is_same_v<Monitor, std::function<bool(const Progress&)>>);
  all<double (*)(const Orbit&)>(default_tau_max, typical_frequency);
  has<void (*)(const ModeOptions&)>(validate);
  has<double (*)(const ModeOptions&)>(estimated_seconds);
  has<ModeSolution (*)(const ModeOptions&, const Monitor&)>(solve_mode);
  has<Fluxes (*)(const Orbit&, Field)>(flux_scale);
}

#include <rwz/errors.hpp>

TEST(Released, Errors) {
  static_assert(std::is_base_of_v<std::invalid_argument, InvalidInput> &&
                std::is_base_of_v<std::runtime_error, NumericalFailure> &&
                std::is_base_of_v<std::runtime_error, Cancelled>);
  has<void (*)(std::string_view, double, std::string_view)>(refuse);
  has<void (*)(std::string_view, double, double, double)>(require_range);
}

#include <rwz/flux_sum.hpp>

TEST(Released, FluxSum) {
  static_assert(std::is_constructible_v<FluxSum, Orbit, Field, double>);
  has<void (FluxSum::*)(const Fluxes&)>(&FluxSum::add);
  has<Fluxes (FluxSum::*)() const>(&FluxSum::remainder);
  has<bool (FluxSum::*)() const>(&FluxSum::converged);
  has<int (FluxSum::*)() const>(&FluxSum::expected_lmax);
}

#include <rwz/limits.hpp>

TEST(Released, Limits) {
  using namespace limits;
  all<const double*>(&min_radius, &max_radius, &max_bound_eccentricity, &max_apastron,
                     &min_separatrix_gap, &max_energy, &max_unbound_periastron, &max_whirls,
                     &min_tolerance, &max_tolerance, &max_time, &max_samples, &max_frequencies,
                     &max_frequency, &min_tail_tau, &max_tail_tau, &max_steps, &max_step_memory);
  all<const int*>(&max_l, &max_tail_l, &max_order, &max_jumps, &max_element_nodes,
                  &max_chebyshev_nodes, &max_equidistant_nodes);
}

#include <rwz/machine.hpp>

TEST(Released, Machine) { has<std::string_view (*)()>(kernel_name); }

#include <rwz/metric.hpp>

TEST(Released, Metric) {
  all<Measured MetricMode::*>(&MetricMode::h_tt, &MetricMode::h_tr, &MetricMode::h_rr,
                              &MetricMode::k, &MetricMode::h_t, &MetricMode::h_r);
  in_order(Side::inner, Side::outer);
  has<MetricMode (*)(const Orbit&, const Mode&, const Limits&)>(metric_mode);
  has<MetricMode (*)(const Orbit&, int, int, Side)>(low_metric_mode);
}

#include <rwz/observer.hpp>

TEST(Released, Observer) {
  has<Complex (*)(int, int, double, double)>(strain_harmonic);
  all<const double*>(&solar_mass_seconds, &megaparsec_seconds);
}

#include <rwz/self_force.hpp>

TEST(Released, SelfForce) {
  in_order(force_t, force_phi, force_r, regular_field, redshift);
  static_assert(
      std::is_same_v<Quantities, std::array<std::optional<Estimate>, Quantity::quantity_count>>);
  all<Quantities SelfForce::*>(&SelfForce::inner, &SelfForce::outer, &SelfForce::local);
  has<std::array<double, quantity_count> SelfForce::*>(&SelfForce::noise);
  static_assert(std::is_constructible_v<ModeSum, Orbit, Field, double>);
  has<void (ModeSum::*)(const Mode&, const ModeSolution&)>(&ModeSum::add);
  has<int (ModeSum::*)() const>(&ModeSum::lmax);
  has<double (ModeSum::*)() const>(&ModeSum::radius);
  has<Quantities (ModeSum::*)(int) const>(&ModeSum::term);
  has<SelfForce (ModeSum::*)() const>(&ModeSum::result);
  all<Estimate OrbitRates::*>(&OrbitRates::energy, &OrbitRates::angular_momentum);
  all<std::optional<Estimate> OrbitRates::*>(&OrbitRates::p, &OrbitRates::e);
  has<OrbitRates (*)(const Orbit&, const Fluxes&)>(orbit_rates);
  has<Quantities (*)(const Orbit&, const Fluxes&)>(balanced_force);
}

#include <rwz/tail.hpp>

TEST(Released, Tail) {
  const TailOptions options{
      .equation = Equation::axial, .l = 2, .tau_max = 50, .precision = Precision::standard};
  EXPECT_NO_THROW(validate(options));
  has<double TailSample::*>(&TailSample::tau);
  all<Estimate TailSample::*>(&TailSample::psi_inf, &TailSample::psi_hor, &TailSample::index_inf,
                              &TailSample::index_hor);
  has<std::vector<TailSample> TailSolution::*>(&TailSolution::samples);
  has<TailSample TailSolution::*>(&TailSolution::latest);
  has<bool TailSolution::*>(&TailSolution::resolved);
  has<Measured TailSolution::*>(&TailSolution::frequency);
  has<Settings TailSolution::*>(&TailSolution::settings);
  has<TailSolution (*)(const TailOptions&, const Monitor&)>(solve_tail);
}
