#include "server/programs/sweep_request.hpp"

#include <cmath>
#include <utility>

#include "rwz/errors.hpp"
#include "server/programs/force_request.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/orbit_fluxes.hpp"

namespace rwz::server {
namespace {

// Clients shape arrays and name files' parts by them.
void validate_axes(const v1::SweepSpec& sweep) {
  double points = 1;
  for (const v1::Axis& axis : sweep.axes()) {
    const auto* field = v1::Orbit::descriptor()->FindFieldByName(axis.name());
    if (field == nullptr || field->type() != google::protobuf::FieldDescriptor::TYPE_DOUBLE)
      throw InvalidInput("an axis must be named after a number of an orbit, such as p");
    for (const double value : axis.values()) {
      if (!std::isfinite(value)) refuse(axis.name(), value, "it must be a finite number");
    }
    points *= axis.values_size();
  }
  require_range("axes", sweep.axes_size(), 0, 2);
  if (sweep.axes_size() == 2 && sweep.axes(0).name() == sweep.axes(1).name())
    throw InvalidInput("two axes have one name");
  if (!sweep.axes().empty() && points != sweep.rows_size())
    refuse("rows", sweep.rows_size(), "there must be one for each point of the axes");
}

v1::JobSpec force_spec_of(const v1::JobSpec& sweep) {
  v1::JobSpec spec;
  spec.set_field(sweep.field());
  if (sweep.has_lmax()) spec.set_lmax(sweep.lmax());
  *spec.mutable_modes() = sweep.modes();
  *spec.mutable_numerics() = sweep.numerics();
  spec.mutable_selfforce();
  if (sweep.field() == v1::FIELD_SCALAR) spec.mutable_selfforce()->add_times(0);
  return spec;
}

}  // namespace

SweepRequest::SweepRequest(const v1::JobSpec& spec) : request(spec) {
  if (spec.orbit().ByteSizeLong() > 0)
    throw InvalidInput("a sweep's orbits are its rows; it takes no other, and no initial phases");
  if (spec.sweep().rows().empty()) throw InvalidInput("a sweep needs at least one row");
  require_at_most("orbits in a sweep", spec.sweep().rows_size(), max_sweep_rows);
  validate_axes(spec.sweep());
  if (spec.sweep().has_harmonics()) harmonics.emplace(spec.sweep().harmonics(), request);
  if (spec.sweep().selfforce()) force_spec = std::make_shared<v1::JobSpec>(force_spec_of(spec));
  // Settings that can work for no orbit are refused once, and not in every row.
  v1::SweepSpec::Row ordinary;
  ordinary.mutable_orbit()->set_radius(10);
  validate(RowRequest(*this, ordinary).mode_request({request.field, 2, 2}, Goal::fluxes).options);
}

RowRequest::RowRequest(SweepRequest shared, const v1::SweepSpec::Row& row)
    : SweepRequest(std::move(shared)),
      orbit(row.problem().empty() ? resolve_row_orbit(row.orbit())
                                  : throw InvalidInput(row.problem())) {
  if (harmonics) HarmonicRequest::require_bound(orbit.orbit);
  if (force_spec) {
    v1::JobSpec spec = *force_spec;
    *spec.mutable_orbit() = orbit.numbers;
    force = self_force_program(spec);
    // The row's fluxes are then the very ones that its force needs.
    if (!spec.numerics().has_tol()) request.tolerance = ForceRequest(spec).flux_request().tolerance;
  }
  if (row.modes().empty()) return;
  request.modes = listed_modes(request.field, row.modes());
  request.listed = true;
}

Workload RowRequest::workload() const {
  Workload total = flux_workload(request, orbit);
  const Workload later = workload_after_fluxes();
  total.add(later);
  total.units += later.units;
  return total;
}

Workload RowRequest::workload_after_fluxes() const {
  Workload total = force ? force->workload() : Workload();
  if (!harmonics) return total;
  const Workload waves =
      modes_workload(expected_modes(request, orbit.orbit),
                     [&](const Mode& mode) { return mode_request(mode, Goal::waveform); });
  total.add(waves);
  total.units += waves.units;
  total.seconds += reading_seconds(orbit.orbit, waves.modes, harmonics->readings(orbit.orbit));
  return total;
}

}  // namespace rwz::server
