#include "client/output/force_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace rwz::client {
namespace {

void print_metric(const v1::MetricMode& mode, Page& table) {
  const auto line = [&](const char* name, const v1::Complex& inner, const v1::Complex& outer,
                        double error) {
    if (error == 0) return;  // a component of the other parity
    table.write(mode_columns(mode) + (mode.has_t() ? Row{plain_column("t", mode.t())} : Row{}) +
                Row{{"of", -4, name, Role::key}} + complex_columns("inner", inner, error) +
                complex_columns("outer", outer, error) + Row{error_column(error)});
  };
  line("h_tt", mode.inner().h_tt(), mode.outer().h_tt(), mode.error().h_tt());
  line("h_tr", mode.inner().h_tr(), mode.outer().h_tr(), mode.error().h_tr());
  line("h_rr", mode.inner().h_rr(), mode.outer().h_rr(), mode.error().h_rr());
  line("K", mode.inner().k(), mode.outer().k(), mode.error().k());
  line("h_t", mode.inner().h_t(), mode.outer().h_t(), mode.error().h_t());
  line("h_r", mode.inner().h_r(), mode.outer().h_r(), mode.error().h_r());
}

// The columns of `cells` with the text of those in `own`, and blank where that has none.
Row filled_from(Row cells, const Row& own) {
  for (Column& cell : cells) {
    const auto found = std::ranges::find(own, cell.name, &Column::name);
    cell.text = found == own.end() ? "" : found->text;
  }
  return cells;
}

// Each way to get it has a line.
void print_ways(const v1::SelfForce& force, Page& table) {
  const Row result = estimate_columns(force, force.error());
  const auto line = [&](const char* way, const v1::SelfForce::Estimate& estimate) {
    const Row own = estimate_columns(estimate.value(), estimate.error());
    if (own.empty()) return;
    table.write(Row{{"from", -12, way, Role::key}, plain_column("t", force.t())} +
                filled_from(result, own));
  };
  line("inner limits", force.inner());
  line("outer limits", force.outer());
  line("flux balance", force.flux_balance());
  line("conservative", force.conservative());
  line("dissipative", force.dissipative());
  table.write(Row{{"from", -12, "result", Role::key}, plain_column("t", force.t())} + result);
}

}  // namespace

void ForceTables::print(const v1::Header& header, const v1::Event& event, Page& table) {
  if (event.has_selfforce_term()) {
    const v1::SelfForceTerm& term = event.selfforce_term();
    table.write(Row{{"l", 3, fmt::to_string(term.l()), Role::key}, plain_column("t", term.t())} +
                estimate_columns(term.regularized(), term.error()));
  }
  if (event.has_metric()) print_metric(event.metric(), table);
  for (const std::string& line : encounter_lines(event)) table.note(line);
  const v1::SelfForce& force = event.selfforce();
  if (force.has_rates() && !std::exchange(rates_shown_, true))
    table.write(Row{{"mean d/dt of", -12, ""}} +
                estimate_columns(force.rates(), force.rates_error()));
  if (!force.has_error()) return;
  if (!header.with_usual_times() || !force.has_f_r()) return print_ways(force, table);
  table.write(Row{plain_column("t", force.t()), plain_column("r", force.r())} +
              estimate_columns(force, force.error()));
}

Row force_columns(const v1::SweepRow& row) {
  if (row.has_encounter()) return estimate_columns(row.encounter(), row.encounter().error());
  Row own = estimate_columns(row.selfforce(), row.selfforce().error());
  if (!row.selfforce().has_delta_u()) return own;
  // Circular and eccentric orbits share one heading.
  Row all;
  for (const char* name : {"delta_u", "delta_psi", "f_t", "f_phi"})
    all.push_back(estimate_column(name, 0, 0));
  return filled_from(all, own);
}

std::vector<std::string> encounter_lines(const v1::Event& event) {
  if (!event.has_encounter()) return {};
  const v1::Encounter& own = event.encounter();
  std::vector<std::string> lines{fmt::format(
      "work of the force = {}, energy radiated = {}", estimate_text(own.work(), own.error().work()),
      estimate_text(own.energy_radiated(), own.error().energy_radiated()))};
  if (!own.has_conservative_angle()) return lines;
  lines.push_back(fmt::format(
      "change of the scattering angle, over q^2/(mu M): conservative = {}, dissipative = {}",
      estimate_text(own.conservative_angle(), own.error().conservative_angle()),
      estimate_text(own.dissipative_angle(), own.error().dissipative_angle())));
  return lines;
}

}  // namespace rwz::client
