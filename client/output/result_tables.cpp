// Results for a person to read, with only the digits that their errors support.
#include <fmt/format.h>

#include "client/output/force_tables.hpp"
#include "client/output/inspiral_text.hpp"
#include "client/output/orbit_text.hpp"
#include "client/output/output.hpp"
#include "client/output/records.hpp"
#include "client/output/table_columns.hpp"
#include "client/output/wave_tables.hpp"

namespace rwz::client {
namespace {

constexpr int label_width = 12;

void print_header(const v1::Header& header) {
  fmt::print("# {}{}{}\n", header.command(), header.field().empty() ? "" : ", " + header.field(),
             header.has_orbit() ? ", " + orbit_text(header) : "");
  std::vector<Cell> cells;
  if (header.has_settings()) flatten(header.settings(), cells);
  std::string settings;
  for (const Cell& cell : cells) {
    if (!cell.value.empty()) settings += fmt::format("{} {}, ", cell.name, cell.value);
  }
  const v1::Conventions& conventions = header.conventions();
  fmt::print(
      "# {}solver {}\n# {}{}{}\n", settings, header.solver_version(), conventions.units(),
      conventions.normalization().empty() ? ""
                                          : "; " + conventions.normalization() + " normalisation",
      header.command() == "flux" || header.command() == "sweep" || header.command() == "harmonics"
          ? "; a flux holds m and -m"
          : "");
  if (header.has_initial_phase_r()) fmt::print("# {}\n", conventions.time_origin());
  if (header.has_range()) fmt::print("# {}\n", range_line(header.range()));
  for (const std::string& note : conventions.notes()) fmt::print("# {}\n", note);
  if (!header.has_units()) return;
  const v1::PhysicalUnits& units = header.units();
  fmt::print("# M = {:.9g} s", units.seconds_per_m());
  if (units.strain_scale() > 0) fmt::print(", strain scale = {:.9g}", units.strain_scale());
  if (units.has_azimuthal_hertz()) fmt::print(", f_phi = {:.9g} Hz", units.azimuthal_hertz());
  if (units.has_radial_hertz()) fmt::print(", f_r = {:.9g} Hz", units.radial_hertz());
  fmt::print("\n");
}

class TableOutput final : public Output {
 public:
  explicit TableOutput(const Presentation& presentation) : place_(presentation.place) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) print_header(header_ = event.header());
    if (event.has_inspiral_summary()) print(event.inspiral_summary());
    if (event.has_flux()) print(event.flux());
    if (event.has_total()) print(event.total());
    if (event.has_particle()) print(event.particle());
    if (event.has_waveform() && !header_.has_observer()) print(event.waveform());
    if (event.waveform().has_peak()) fmt::print("# {}\n", peak_line(event.waveform()));
    if (event.has_polarizations()) print(event.polarizations());
    if (event.has_snapshot()) print(event.snapshot());
    if (event.has_convergence_point()) print(event.convergence_point());
    if (event.has_convergence_fit()) print(event.convergence_fit());
    if (event.has_tail()) print(event.tail());
    forces_.print(header_, event, table_);
    if (event.has_spectrum_total()) print(event.spectrum_total());
    if (event.has_sweep_row() && event.sweep_row().has_total()) print(event.sweep_row());
    if (event.has_orbit_summary()) print(event.orbit_summary());
    if (event.has_path()) print(event.path());
    print_wave_table(header_, event, table_);
  }

 private:
  void print(const v1::InspiralSummary& summary) const {
    for (const std::string& line : inspiral_lines(header_.inspiral(), summary))
      fmt::print("# {}\n", line);
  }

  void print(const v1::OrbitSummary& summary) const {
    const char* when = header_.has_inspiral() ? "at the start, " : "";
    const auto line = [&](bool there, const char* name, double value, const char* unit) {
      if (there) fmt::print("# {}{} = {:.12g}{}\n", when, name, value, unit);
    };
    line(summary.has_radial_period(), "radial period", summary.radial_period(), "");
    line(summary.has_azimuthal_period(), "azimuthal period", summary.azimuthal_period(), "");
    line(summary.has_periastron_advance(), "periastron advance", summary.periastron_advance(),
         " rad");
    line(summary.has_separatrix_offset(), "distance from the separatrix, p - 6 - 2e",
         summary.separatrix_offset(), "");
  }

  // The columns of the adiabatic stage stay, and are empty after it.
  void print(const v1::Path& part) {
    const auto column = [](const char* name, double value, bool there = true) {
      return Column{name, 18, there ? fmt::format("{:.13g}", value) : ""};
    };
    for (const v1::Path::Sample& sample : part.samples()) {
      Row row{column("t", sample.t()), column("r", sample.r()), column("phi", sample.phi())};
      if (header_.has_inspiral()) {
        row.insert(row.end(), {column("p", sample.p(), sample.has_p()),
                               column("e", sample.e(), sample.has_e()),
                               column("phase_phi", sample.phase_phi(), sample.has_phase_phi()),
                               column("phase_r", sample.phase_r(), sample.has_phase_r()),
                               phase_error_column(sample.phase_error())});
      }
      if (sample.has_seconds()) row.push_back(column("seconds", sample.seconds()));
      if (sample.has_seconds() && header_.has_inspiral())
        row.push_back(column("hertz", sample.hertz(), sample.has_hertz()));
      table_.write(row);
    }
  }

  void print(const v1::SpectrumTotal& total) {
    for (const v1::SpectrumSample& sample : total.samples()) {
      table_.write({plain_column("omega", sample.omega()),
                    estimate_column("de_domega", sample.de_domega(), sample.error())});
    }
  }

  void print(const v1::SweepRow& result) {
    const v1::Geodesic& orbit = result.orbit();
    Row row{{"line", 6, fmt::to_string(result.line())}};
    row = row + (orbit.has_apastron()
                     ? Row{plain_column("p", orbit.p()), plain_column("e", orbit.e())}
                     : Row{plain_column("E", orbit.energy()),
                           plain_column("L", orbit.angular_momentum())});
    row = row + Row{{"lmax", 4, fmt::to_string(result.total().lmax())}} +
          estimate_columns(result.total(), result.total().error());
    if (const v1::TotalFlux& total = result.total(); total.has_rates()) {
      row = row + Row{estimate_column("dp/dt", total.rates().p(), total.rates_error().p()),
                      estimate_column("de/dt", total.rates().e(), total.rates_error().e())};
      if (!total.rates().has_p()) row[row.size() - 2].text = "infinite";
    }
    row = row + force_columns(result);
    for (int k = 0; k < std::min(result.labels_size(), header_.label_names_size()); ++k) {
      const std::string& name = header_.label_names(k);
      row.push_back(
          {name, -std::max(label_width, static_cast<int>(name.size())), result.labels(k)});
    }
    row.push_back(
        {"", -1,
         fmt::format("{}{}", orbit.has_apastron() && is_retrograde(orbit) ? "retrograde  " : "",
                     result.tolerance_met() ? "" : "tolerance missed")});
    table_.write(row);
  }

  void print(const v1::ModeFlux& flux) {
    Row row = mode_columns(flux) + estimate_columns(flux, flux.error());
    row.push_back({"", -1,
                   !flux.tolerance_met() ? "tolerance missed"
                   : flux.cached()       ? "cached"
                                         : ""});
    table_.write(row);
  }

  void print(const v1::TotalFlux& total) {
    table_.write(Row{{"l", 3, "sum"}, {"m", 4, ""}} + estimate_columns(total, total.error()));
    if (total.rates().has_p()) {
      fmt::print("# dp/dt = {}, de/dt = {}\n",
                 estimate_text(total.rates().p(), total.rates_error().p()),
                 estimate_text(total.rates().e(), total.rates_error().e()));
    }
    if (total.has_remainder())
      fmt::print("# summed to l = {}; the errors include the estimated remainder\n", total.lmax());
  }

  void print(const v1::ParticleMode& mode) {
    for (const v1::ParticleSample& sample : mode.samples()) {
      const auto line = [&](const char* name, const v1::Complex& inner, const v1::Complex& outer,
                            double error) {
        table_.write(
            mode_columns(mode) +
            Row{plain_column("t", sample.t()), plain_column("r", sample.r()), {"of", -3, name}} +
            complex_columns("inner", inner, error) + complex_columns("outer", outer, error) +
            Row{error_column(error)});
      };
      line("psi", sample.inner().psi(), sample.outer().psi(), sample.error().psi());
      line("dt", sample.inner().dt(), sample.outer().dt(), sample.error().dt());
      line("dr", sample.inner().dr(), sample.outer().dr(), sample.error().dr());
      line("drr", sample.inner().drr(), sample.outer().drr(), sample.error().drr());
    }
  }

  [[nodiscard]] Row waveform_columns(const v1::WaveformSample& sample) const {
    const v1::WaveformSample::Errors& error = sample.error();
    const auto with_error = [](const char* name, const v1::Complex& value, double size) {
      return complex_columns(name, value, size) + Row{error_column(size)};
    };
    if (place_ == Place::infinity) {
      return Row{plain_column("u", sample.u())} +
             with_error("strain", sample.strain(), error.strain()) +
             with_error("psi", sample.psi_inf(), error.psi_inf()) +
             with_error("pi", sample.pi_inf(), error.pi_inf());
    }
    if (place_ == Place::horizon) {
      return Row{plain_column("v", sample.u() + 4)} +
             with_error("psi", sample.psi_hor(), error.psi_hor()) +
             with_error("pi", sample.pi_hor(), error.pi_hor());
    }
    const v1::WaveformSample::AtParticle& at = sample.particle();
    return Row{plain_column("t", at.t()), plain_column("r", at.r()),
               at.has_phi() ? plain_column("phi", at.phi()) : Column{"phi", 12, ""}} +
           complex_columns("psi_inner", at.psi_inner(), error.psi_particle()) +
           with_error("psi_outer", at.psi_outer(), error.psi_particle()) +
           complex_columns("pi_inner", at.pi_inner(), error.pi_particle()) +
           with_error("pi_outer", at.pi_outer(), error.pi_particle());
  }

  void print(const v1::WaveformMode& mode) {
    for (const v1::WaveformSample& sample : mode.samples()) {
      if (place_ == Place::particle && !sample.has_particle()) continue;
      Row row = mode_columns(mode) + waveform_columns(sample);
      if (sample.error().has_phase()) row.push_back(phase_error_column(sample.error().phase()));
      if (sample.has_seconds()) row.push_back(plain_column("seconds", sample.seconds()));
      table_.write(row);
    }
  }

  void print(const v1::Polarizations& part) {
    for (const v1::Polarizations::Sample& sample : part.samples()) {
      Row row{
          plain_column("u", sample.u()), digits_column("h_plus", sample.h_plus(), sample.error()),
          digits_column("h_cross", sample.h_cross(), sample.error()), error_column(sample.error())};
      if (sample.has_seconds())
        row.insert(row.begin() + 1, plain_column("seconds", sample.seconds()));
      table_.write(row);
    }
  }

  void print(const v1::Snapshot& snapshot) {
    for (const v1::Snapshot::Point& point : snapshot.points()) {
      table_.write(mode_columns(snapshot) +
                   Row{plain_column("tau", snapshot.tau()), plain_column("sigma", point.sigma())} +
                   complex_columns("psi", point.psi(), point.error()) +
                   Row{error_column(point.error())});
    }
  }

  void print(const v1::ConvergencePoint& point) {
    const bool seen = point.relative_error() > point.floor();
    table_.write({plain_column("setting", point.value()),
                  {"relative_error", 14,
                   seen ? fmt::format("{:.1e}", point.relative_error())
                        : "<" + error_text(point.relative_error() + point.floor())}});
  }

  static void print(const v1::ConvergenceFit& fit) {
    if (!fit.has_order())
      return fmt::print("# no order in {}: fewer than two points lie clear of the floor\n",
                        fit.vary());
    fmt::print("# fitted order in {}: {:.2f}{}, from {} points\n", fit.vary(), fit.order(),
               fit.has_order_error() ? fmt::format(" ±{:.2f}", fit.order_error()) : "",
               fit.fitted_points());
  }

  void print(const v1::Tail& tail) {
    const auto line = [&](const auto& sample) {
      table_.write({plain_column("tau", sample.tau()),
                    estimate_column("index_inf", sample.index_inf(), sample.error().index_inf()),
                    estimate_column("index_hor", sample.index_hor(), sample.error().index_hor())});
    };
    fmt::print("# {} potential, l = {}; Price's law gives {} at infinity and {} at the horizon\n",
               tail.potential(), tail.l(), tail.l() + 2, 2 * tail.l() + 3);
    double next = 32;
    for (const v1::Tail::Sample& sample : tail.series()) {
      if (sample.tau() < next || sample.tau() >= tail.tau()) continue;
      line(sample);
      next *= 2;
    }
    line(tail);
    const v1::Complex& frequency = tail.quasinormal_frequency();
    fmt::print("# quasinormal frequency: M omega = {} {}i ±{}\n",
               supported_digits(frequency.re(), tail.quasinormal_error()),
               supported_digits(frequency.im(), tail.quasinormal_error()),
               error_text(tail.quasinormal_error()));
  }

  Place place_;
  ForceTables forces_;
  v1::Header header_;
  TableWriter table_;
};

}  // namespace

std::unique_ptr<Output> table_output(const Presentation& presentation) {
  return std::make_unique<TableOutput>(presentation);
}

}  // namespace rwz::client
