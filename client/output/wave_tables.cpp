#include "client/output/wave_tables.hpp"

#include <fmt/format.h>

#include "client/output/table_columns.hpp"

namespace rwz::client {
namespace {

void print_harmonics(const v1::Header& header, const v1::HarmonicMode& mode, Page& table) {
  const bool teukolsky = header.conventions().normalization() == "teukolsky";
  for (const v1::Harmonic& own : mode.harmonics()) {
    const v1::Harmonic::Errors& error = own.error();
    const Amplitude outer = amplitude_at_infinity(header, own);
    table.write(mode_columns(mode) +
                Row{{"n", 5, fmt::to_string(own.n()), Role::key},
                    {"omega", 16, fmt::format("{:.11g}", own.omega()), Role::key}} +
                with_error(outer.name, outer.value, outer.error) +
                with_error(teukolsky ? "Z_hor" : "psi_hor", own.psi_hor(), error.psi_hor()) +
                Row{estimate_column("edot_inf", own.edot_inf(), error.edot_inf()),
                    estimate_column("edot_hor", own.edot_hor(), error.edot_hor())});
  }
  if (mode.more() || mode.remainder() == 0) return;
  table.note(fmt::format("the other harmonics of ({},{}) add at most {} to the strain", mode.l(),
                         mode.m(), error_text(mode.remainder())));
}

void print_recoil_term(const v1::RecoilTerm& term, Page& table) {
  Row row{{"l", 3, fmt::to_string(term.l()), Role::key},
          {"largest |dP/du|", 15, fmt::format("{:.1e}", term.largest())}};
  if (term.has_speed())
    row.push_back(estimate_column("kick up to this l", term.speed(), term.speed_error()));
  table.write(row);
}

void print_recoil(const v1::Recoil& part, Page& table) {
  for (const v1::Recoil::Sample& sample : part.samples()) {
    Row row{plain_column("u", sample.u()), digits_column("pdot_x", sample.pdot_x(), sample.error()),
            digits_column("pdot_y", sample.pdot_y(), sample.error(), Role::joined),
            error_column(sample.error())};
    if (sample.has_seconds()) row.push_back(plain_column("seconds", sample.seconds()));
    table.write(row);
  }
}

std::string pair_text(double x, double y, double error) {
  return fmt::format("({}, {}) ±{}", supported_digits(x, error), supported_digits(y, error),
                     shown_error({x, y}, error));
}

std::vector<std::string> recoil_lines(const v1::RecoilSummary& summary) {
  std::vector<std::string> lines{fmt::format("the highest l is {}", summary.lmax())};
  if (!summary.has_total()) return lines;
  const auto add = [&](const char* name, const v1::Momentum& own) {
    lines.push_back(fmt::format("{}: P = {}", name, pair_text(own.p_x(), own.p_y(), own.error())));
  };
  add("radiated", summary.total());
  if (summary.has_earlier()) add("by the orbits before that", summary.earlier());
  if (!summary.has_kick()) {
    lines.emplace_back(
        "there is no kick, as this range misses part of the merger: it must start a turn and a "
        "half before the plunge, and end after the ringdown");
    return lines;
  }
  const v1::RecoilSummary::Kick& kick = summary.kick();
  lines.push_back(fmt::format("kick over the mass ratio squared: v = {}, speed = {}",
                              pair_text(kick.v_x(), kick.v_y(), kick.error().v_x()),
                              estimate_text(kick.speed(), kick.error().speed())));
  if (kick.has_km_per_s())
    lines.push_back(
        fmt::format("kick: {} km/s", estimate_text(kick.km_per_s(), kick.error().km_per_s())));
  return lines;
}

std::vector<std::string> memory_lines(const v1::MemoryTotal& total) {
  std::vector<std::string> lines{
      fmt::format("over these modes, up to l = {}, dE/domega at omega = 0 is {}", total.lmax(),
                  estimate_text(total.de_domega(), total.de_domega_error()))};
  if (total.has_h_plus())
    lines.push_back("the change of (h_plus, h_cross) is " +
                    pair_text(total.h_plus(), total.h_cross(), total.h_error()));
  return lines;
}

}  // namespace

Amplitude amplitude_at_infinity(const v1::Header& header, const v1::Harmonic& harmonic) {
  const std::string& normalization = header.conventions().normalization();
  if (normalization == "moncrief") return {"strain", harmonic.strain(), harmonic.error().strain()};
  return {normalization == "teukolsky" ? "Z_inf" : "psi_inf", harmonic.psi_inf(),
          harmonic.error().psi_inf()};
}

void print_wave_table(const v1::Header& header, const v1::Event& event, Page& table) {
  if (event.has_harmonics()) print_harmonics(header, event.harmonics(), table);
  if (event.has_recoil_term()) print_recoil_term(event.recoil_term(), table);
  if (event.has_recoil()) print_recoil(event.recoil(), table);
  if (event.has_memory()) {
    const v1::MemoryMode& mode = event.memory();
    table.write(mode_columns(mode) + with_error("change", mode.change(), mode.error()) +
                Row{estimate_column("de_domega", mode.de_domega(), mode.de_domega_error())});
  }
  for (const std::string& line : wave_lines(event)) table.note(line);
  if (!event.waveform().has_memory()) return;
  const v1::StrainMemory& memory = event.waveform().memory();
  table.note(fmt::format("memory of ({},{}), from u = -infinity to +infinity: {}",
                         event.waveform().l(), event.waveform().m(),
                         pair_text(memory.change().re(), memory.change().im(), memory.error())));
}

std::vector<std::string> wave_lines(const v1::Event& event) {
  if (event.has_recoil_summary()) return recoil_lines(event.recoil_summary());
  if (event.has_memory_total()) return memory_lines(event.memory_total());
  return {};
}

}  // namespace rwz::client
