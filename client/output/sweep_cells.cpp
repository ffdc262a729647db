#include "client/output/sweep_cells.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rwz::client {
namespace {

std::vector<Cell> label_cells(const v1::Header& header, const v1::SweepRow& row) {
  std::vector<Cell> cells{{"line", std::to_string(row.line())}};
  for (int k = 0; k < header.label_names_size(); ++k)
    cells.push_back(
        {"label_" + header.label_names(k), k < row.labels_size() ? row.labels(k) : "", true});
  return cells;
}

// Those of a grid's axes that are not columns already.
void add_axes(const v1::Header& header, const v1::SweepRow& row, std::vector<Cell>& cells) {
  const std::vector<double> point = grid_point(header, row.line());
  for (int k = 0; k < std::ssize(point); ++k) {
    const std::string& name = header.axes(k).name();
    if (std::ranges::find(cells, name, &Cell::name) == cells.end())
      cells.push_back({name, fmt::to_string(point[k])});
  }
}

bool is_rate(const FieldDescriptor& field) { return field.name().starts_with("rates"); }

std::vector<Cell> flux_cells(const v1::Header& header, const v1::SweepRow& row,
                             const Message& fluxes, bool there) {
  std::vector<Cell> cells = label_cells(header, row);
  const size_t labels = cells.size();
  flatten(row.orbit(), cells, {}, true);
  const size_t known = row.has_orbit() ? cells.size() : labels;
  flatten(
      fluxes, cells,
      [](const FieldDescriptor& field) {
        return field.name() != "settings" && field.name() != "remainder" && !is_rate(field);
      },
      true);
  for (size_t k = known; k < cells.size() && !there; ++k) cells[k].value.clear();
  return cells;
}

}  // namespace

std::vector<double> grid_point(const v1::Header& header, int line) {
  std::vector<double> point(header.axes_size());
  int rest = std::max(line, 1) - 1;
  for (int k = header.axes_size(); k-- > 0; rest /= header.axes(k).values_size())
    point[k] = header.axes(k).values(rest % header.axes(k).values_size());
  return point;
}

// Programs may rely on the places of the columns that were released, so later ones are last.
std::vector<Cell> orbit_cells(const v1::Header& header, const v1::SweepRow& row) {
  std::vector<Cell> cells = flux_cells(header, row, row.total(), row.has_total());
  cells.push_back({"tolerance_met", row.tolerance_met() ? "true" : "false"});
  cells.push_back({"failure", row.failure(), true});
  flatten(
      row.total(), cells,
      [](const FieldDescriptor& field) {
        return is_rate(field) || field.containing_type() == v1::SelfForce::Rates::descriptor();
      },
      true);
  add_axes(header, row, cells);
  if (!header.with_selfforce()) return cells;
  const auto first = std::ssize(cells);
  flatten(
      row.selfforce(), cells,
      [&](const FieldDescriptor& field) {
        const bool value =
            v1::SelfForceValues::descriptor()->FindFieldByName(field.name()) != nullptr;
        const bool of_gravity = field.name().starts_with("delta_");
        const bool shared = field.name() == "f_t" || field.name() == "f_phi";
        return field.name() == "error" ||
               (value && (shared || of_gravity == (header.field() == "gravity")));
      },
      true);
  std::stable_partition(cells.begin() + first, cells.end(),
                        [](const Cell& cell) { return !cell.name.starts_with("error_"); });
  if (header.field() == "gravity") return cells;
  const size_t known = cells.size();
  flatten(row.encounter(), cells, {}, true);
  for (size_t k = known; k < cells.size() && !row.has_encounter(); ++k) cells[k].value.clear();
  return cells;
}

std::vector<Cell> mode_cells(const v1::Header& header, const v1::SweepRow& row,
                             const v1::ModeFlux* mode) {
  std::vector<Cell> cells = flux_cells(
      header, row, mode != nullptr ? *mode : v1::ModeFlux::default_instance(), mode != nullptr);
  cells.push_back({"failure", row.failure(), true});
  add_axes(header, row, cells);
  return cells;
}

std::vector<Cell> harmonic_lead(const v1::Header& header, const v1::SweepRow& row) {
  std::vector<Cell> cells = label_cells(header, row);
  cells.push_back({"p", fmt::to_string(row.orbit().p())});
  cells.push_back({"e", fmt::to_string(row.orbit().e())});
  add_axes(header, row, cells);
  return cells;
}

}  // namespace rwz::client
