#include "client/output/result_tables.hpp"

#include <fmt/format.h>

#include "client/output/force_tables.hpp"
#include "client/output/inspiral_text.hpp"
#include "client/output/orbit_text.hpp"
#include "client/output/records.hpp"
#include "client/output/table_columns.hpp"
#include "client/output/wave_tables.hpp"

namespace rwz::client {
namespace {

constexpr int label_width = 12;

void print_header(const v1::Header& header, bool all_settings, Page& page) {
  page.note(fmt::format("{}{}{}", header.command(),
                        header.field().empty() ? "" : ", " + header.field(),
                        header.has_orbit() ? ", " + orbit_text(header) : ""));
  std::vector<Cell> cells;
  if (header.has_settings()) flatten(header.settings(), cells);
  std::string settings;
  for (const Cell& cell : cells) {
    const bool usual = cell.value == "total" || cell.value == "automatic" ||
                       cell.value == "steady" || cell.value == "elements";
    if (!cell.value.empty() && (all_settings || !usual))
      settings += fmt::format("{} {}, ", cell.name, cell.value);
  }
  const v1::Conventions& conventions = header.conventions();
  page.note(fmt::format("{}solver {}", settings, header.solver_version()));
  page.note(fmt::format(
      "{}{}{}", conventions.units(),
      conventions.normalization().empty() ? ""
                                          : "; " + conventions.normalization() + " normalisation",
      header.command() == "flux" || header.command() == "sweep" || header.command() == "harmonics"
          ? "; a flux holds m and -m"
          : ""));
  if (header.has_initial_phase_r()) page.note(conventions.time_origin());
  if (header.has_range()) page.note(range_line(header.range()));
  for (const std::string& note : conventions.notes()) page.note(note);
  if (!header.has_units()) return;
  const v1::PhysicalUnits& units = header.units();
  std::string text = fmt::format("M = {:.9g} s", units.seconds_per_m());
  if (units.strain_scale() > 0)
    text += fmt::format(", strain scale = {:.9g}", units.strain_scale());
  if (units.has_azimuthal_hertz())
    text += fmt::format(", f_phi = {:.9g} Hz", units.azimuthal_hertz());
  if (units.has_radial_hertz()) text += fmt::format(", f_r = {:.9g} Hz", units.radial_hertz());
  page.note(text);
}

// One event's rows and notes.
struct EventPrinter {
  const v1::Header& header;
  Place place;
  Page& page;

  void print(const v1::InspiralSummary& summary) const {
    for (const std::string& line : inspiral_lines(header.inspiral(), summary)) page.note(line);
  }

  void print(const v1::OrbitSummary& summary) const {
    const char* when = header.has_inspiral() ? "at the start, " : "";
    const auto line = [&](bool there, const char* name, double value, const char* unit) {
      if (there) page.note(fmt::format("{}{} = {:.12g}{}", when, name, value, unit));
    };
    line(summary.has_radial_period(), "radial period", summary.radial_period(), "");
    line(summary.has_azimuthal_period(), "azimuthal period", summary.azimuthal_period(), "");
    line(summary.has_periastron_advance(), "periastron advance", summary.periastron_advance(),
         " rad");
    line(summary.has_separatrix_offset(), "distance from the separatrix, p - 6 - 2e",
         summary.separatrix_offset(), "");
  }

  // The columns of the adiabatic stage stay, and are empty after it.
  void print(const v1::Path& part) const {
    const auto column = [](const char* name, double value, bool there = true) {
      return Column{name, 18, there ? fmt::format("{:.13g}", value) : ""};
    };
    for (const v1::Path::Sample& sample : part.samples()) {
      Row row{column("t", sample.t()), column("r", sample.r()), column("phi", sample.phi())};
      row.front().role = Role::key;
      if (header.has_inspiral()) {
        row.insert(row.end(), {column("p", sample.p(), sample.has_p()),
                               column("e", sample.e(), sample.has_e()),
                               column("phase_phi", sample.phase_phi(), sample.has_phase_phi()),
                               column("phase_r", sample.phase_r(), sample.has_phase_r()),
                               phase_error_column(sample.phase_error())});
      }
      if (sample.has_seconds()) row.push_back(column("seconds", sample.seconds()));
      if (sample.has_seconds() && header.has_inspiral())
        row.push_back(column("hertz", sample.hertz(), sample.has_hertz()));
      page.write(row);
    }
  }

  void print(const v1::SpectrumTotal& total) const {
    for (const v1::SpectrumSample& sample : total.samples()) {
      page.write({plain_column("omega", sample.omega()),
                  estimate_column("de_domega", sample.de_domega(), sample.error())});
    }
  }

  void print(const v1::SweepRow& result) const {
    const v1::Geodesic& orbit = result.orbit();
    Row row{{"line", 6, fmt::to_string(result.line()), Role::key}};
    row = row + (orbit.has_apastron()
                     ? Row{plain_column("p", orbit.p()), plain_column("e", orbit.e())}
                     : Row{plain_column("E", orbit.energy()),
                           plain_column("L", orbit.angular_momentum())});
    row = row + Row{{"lmax", 4, fmt::to_string(result.total().lmax())}} +
          estimate_columns(result.total(), result.total().error());
    if (const v1::TotalFlux& total = result.total(); total.has_rates())
      row = row + rate_columns(total.rates(), total.rates_error());
    row = row + force_columns(result);
    for (int k = 0; k < std::min(result.labels_size(), header.label_names_size()); ++k) {
      const std::string& name = header.label_names(k);
      row.push_back(
          {name, -std::max(label_width, static_cast<int>(name.size())), result.labels(k)});
    }
    row.push_back(remark_column(
        fmt::format("{}{}", orbit.has_apastron() && is_retrograde(orbit) ? "retrograde  " : "",
                    result.tolerance_met() ? "" : "tolerance missed")));
    page.write(row);
  }

  void print(const v1::ModeFlux& flux) const {
    Row row = mode_columns(flux) + estimate_columns(flux, flux.error());
    row.push_back(remark_column(!flux.tolerance_met() ? "tolerance missed"
                                : flux.cached()       ? "cached"
                                                      : ""));
    page.write(row);
  }

  void print(const v1::TotalFlux& total) const {
    page.write(Row{{"l", 3, "sum", Role::key}, {"m", 4, "", Role::key}} +
               estimate_columns(total, total.error()) + Row{remark_column("")});
    if (total.rates().has_p()) {
      page.note(fmt::format("dp/dt = {}, de/dt = {}",
                            estimate_text(total.rates().p(), total.rates_error().p()),
                            estimate_text(total.rates().e(), total.rates_error().e())));
    }
    if (total.has_remainder())
      page.note(fmt::format("summed to l = {}; the errors include the estimated remainder",
                            total.lmax()));
  }

  void print(const v1::ParticleMode& mode) const {
    for (const v1::ParticleSample& sample : mode.samples()) {
      const auto line = [&](const char* name, const v1::Complex& inner, const v1::Complex& outer,
                            double error) {
        page.write(mode_columns(mode) +
                   Row{plain_column("t", sample.t()),
                       plain_column("r", sample.r()),
                       {"of", -3, name, Role::key}} +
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
    if (place == Place::infinity) {
      return Row{plain_column("u", sample.u())} +
             with_error("strain", sample.strain(), error.strain()) +
             with_error("psi", sample.psi_inf(), error.psi_inf()) +
             with_error("pi", sample.pi_inf(), error.pi_inf());
    }
    if (place == Place::horizon) {
      return Row{plain_column("v", sample.u() + 4)} +
             with_error("psi", sample.psi_hor(), error.psi_hor()) +
             with_error("pi", sample.pi_hor(), error.pi_hor());
    }
    const v1::WaveformSample::AtParticle& at = sample.particle();
    return Row{plain_column("t", at.t()), plain_column("r", at.r(), Role::minor),
               at.has_phi() ? plain_column("phi", at.phi(), Role::joined) : Column{"phi", 12, ""}} +
           complex_columns("psi_inner", at.psi_inner(), error.psi_particle()) +
           with_error("psi_outer", at.psi_outer(), error.psi_particle()) +
           complex_columns("pi_inner", at.pi_inner(), error.pi_particle()) +
           with_error("pi_outer", at.pi_outer(), error.pi_particle());
  }

  void print(const v1::WaveformMode& mode) const {
    for (const v1::WaveformSample& sample : mode.samples()) {
      if (place == Place::particle && !sample.has_particle()) continue;
      Row row = mode_columns(mode) + waveform_columns(sample);
      if (sample.error().has_phase()) row.push_back(phase_error_column(sample.error().phase()));
      if (sample.has_seconds()) row.push_back(plain_column("seconds", sample.seconds()));
      page.write(row);
    }
  }

  void print(const v1::Polarizations& part) const {
    for (const v1::Polarizations::Sample& sample : part.samples()) {
      Row row{plain_column("u", sample.u()),
              digits_column("h_plus", sample.h_plus(), sample.error()),
              digits_column("h_cross", sample.h_cross(), sample.error(), Role::joined),
              error_column(sample.error())};
      if (sample.has_seconds())
        row.insert(row.begin() + 1, plain_column("seconds", sample.seconds()));
      page.write(row);
    }
  }

  void print(const v1::Snapshot& snapshot) const {
    for (const v1::Snapshot::Point& point : snapshot.points()) {
      page.write(mode_columns(snapshot) +
                 Row{plain_column("tau", snapshot.tau()), plain_column("sigma", point.sigma())} +
                 complex_columns("psi", point.psi(), point.error()) +
                 Row{error_column(point.error())});
    }
  }

  void print(const v1::ConvergencePoint& point) const {
    const bool seen = point.relative_error() > point.floor();
    page.write({plain_column("setting", point.value()),
                {"relative_error", 14,
                 seen ? fmt::format("{:.1e}", point.relative_error())
                      : "<" + error_text(point.relative_error() + point.floor())}});
  }

  void print(const v1::ConvergenceFit& fit) const {
    if (fit.has_rate()) {
      return page.note(
          fmt::format("exponential convergence in {0}: error ~ exp(-rate {0}), with rate = "
                      "{1:.2f}{2}, from {3} points",
                      fit.vary(), fit.rate(),
                      fit.has_rate_error() ? fmt::format(" ±{:.2f}", fit.rate_error()) : "",
                      fit.fitted_points()));
    }
    if (!fit.has_order())
      return page.note(
          fmt::format("no order in {}: fewer than two points lie clear of the floor", fit.vary()));
    page.note(fmt::format("fitted order in {}: {:.2f}{}, from {} points", fit.vary(), fit.order(),
                          fit.has_order_error() ? fmt::format(" ±{:.2f}", fit.order_error()) : "",
                          fit.fitted_points()));
  }

  void print(const v1::Tail& tail) const {
    const auto line = [&](const auto& sample) {
      page.write({plain_column("tau", sample.tau()),
                  estimate_column("index_inf", sample.index_inf(), sample.error().index_inf()),
                  estimate_column("index_hor", sample.index_hor(), sample.error().index_hor())});
    };
    page.note(
        fmt::format("{} potential, l = {}; Price's law gives {} at infinity and {} at the horizon",
                    tail.potential(), tail.l(), tail.l() + 2, 2 * tail.l() + 3));
    double next = 32;
    for (const v1::Tail::Sample& sample : tail.series()) {
      if (sample.tau() < next || sample.tau() >= tail.tau()) continue;
      line(sample);
      next *= 2;
    }
    line(tail);
    const v1::Complex& frequency = tail.quasinormal_frequency();
    page.note(fmt::format("quasinormal frequency: M omega = {} {}i ±{}",
                          supported_digits(frequency.re(), tail.quasinormal_error()),
                          supported_digits(frequency.im(), tail.quasinormal_error()),
                          shown_error({frequency.re(), frequency.im()}, tail.quasinormal_error())));
  }
};

}  // namespace

void ResultTables::print(const v1::Event& event, Page& page) {
  if (event.has_header()) print_header(header_ = event.header(), all_settings_, page);
  const EventPrinter printer{header_, place_, page};
  if (event.has_inspiral_summary()) printer.print(event.inspiral_summary());
  if (event.has_flux()) printer.print(event.flux());
  if (event.has_total()) printer.print(event.total());
  if (event.has_particle()) printer.print(event.particle());
  if (event.has_waveform() && !header_.has_observer()) printer.print(event.waveform());
  if (event.waveform().has_peak()) page.note(peak_line(event.waveform()));
  if (event.has_polarizations()) printer.print(event.polarizations());
  if (event.has_snapshot()) printer.print(event.snapshot());
  if (event.has_convergence_point()) printer.print(event.convergence_point());
  if (event.has_convergence_fit()) printer.print(event.convergence_fit());
  if (event.has_tail()) printer.print(event.tail());
  forces_.print(header_, event, page);
  if (event.has_spectrum_total()) printer.print(event.spectrum_total());
  if (event.has_sweep_row() && event.sweep_row().has_total()) printer.print(event.sweep_row());
  if (event.has_orbit_summary()) printer.print(event.orbit_summary());
  if (event.has_path()) printer.print(event.path());
  print_wave_table(header_, event, page);
}

}  // namespace rwz::client
