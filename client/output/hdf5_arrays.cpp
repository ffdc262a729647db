// Results that are tables, as HDF5: an array for each column. Those of the job as a whole are at
// the root, where a sweep's have the shape of its grid. Longer tables are groups.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <cstdlib>
#include <map>
#include <set>
#include <utility>

#include "client/output/hdf5_layout.hpp"
#include "client/output/sweep_cells.hpp"

namespace rwz::client {
namespace {

constexpr int array_layout_version = 1;
constexpr size_t rows_per_write = 4096;

double number_in(const Cell& cell) {
  if (cell.value == "true" || cell.value == "false") return cell.value == "true" ? 1 : 0;
  return std::strtod(cell.value.c_str(), nullptr);
}

Hdf5File::Numbers kind_of(const std::string& column) {
  static const std::set<std::string> whole{"row", "line", "l", "m", "n", "cached", "tolerance_met"};
  return whole.contains(column) ? Hdf5File::Numbers::whole : Hdf5File::Numbers::real;
}

// The numbers of some rows, with NaN where one has none. A column that no row has is left out.
class NumberColumns {
 public:
  void add(const std::vector<Cell>& cells) {
    for (const Cell& cell : cells) {
      if (cell.text || cell.value.empty()) continue;
      std::vector<double>& column = columns[cell.name];
      column.resize(rows, NAN);
      column.push_back(number_in(cell));
    }
    ++rows;
    for (auto& [name, column] : columns) column.resize(rows, NAN);
  }

  std::map<std::string, std::vector<double>> columns;
  size_t rows = 0;
};

// A table of any length, written as it comes.
class ColumnGroup {
 public:
  ColumnGroup(Hdf5File& file, std::string name) : file_(file), name_(std::move(name)) {
    file_.add_group(name_);
  }

  void add(const std::vector<Cell>& cells) {
    held_.add(cells);
    if (held_.rows == rows_per_write) write();
  }

  void write() {
    for (auto& [name, column] : held_.columns) {
      if (started_.insert(name).second) column.insert(column.begin(), written_, NAN);
      if (!column.empty()) file_.append_numbers(name_ + "/" + name, column, kind_of(name));
      column.clear();
    }
    written_ += std::exchange(held_.rows, 0);
  }

 private:
  Hdf5File& file_;
  std::string name_;
  NumberColumns held_;
  std::set<std::string> started_;
  size_t written_ = 0;
};

class ArrayLayout final : public Output {
 public:
  explicit ArrayLayout(Hdf5File& file) : file_(file) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) describe(event.header());
    if (event.has_inspiral_summary())
      set_attributes(file_, "/", event.inspiral_summary(), "inspiral_summary_");
    if (event.has_flux()) add_row("modes", event.flux());
    if (event.has_memory()) add_row("modes", event.memory());
    if (event.has_harmonics()) add(event.harmonics());
    if (event.has_recoil_term()) add_row("terms", event.recoil_term());
    for (const v1::Recoil::Sample& sample : event.recoil().samples()) add_row("samples", sample);
    if (event.has_total()) whole_.add(cells_of(event.total()));
    if (event.has_memory_total()) whole_.add(cells_of(event.memory_total()));
    if (event.has_recoil_summary()) whole_.add(cells_of(event.recoil_summary()));
    if (event.has_sweep_row()) add(event.sweep_row());
    if (event.has_summary())
      file_.set_attribute("/", "tolerance_met", event.summary().tolerance_met() ? 1 : 0);
  }

  void finish() override {
    for (auto& [name, group] : groups_) group.write();
    std::vector<size_t> shape;
    for (const v1::Axis& axis : header_.axes()) shape.push_back(axis.values_size());
    if (shape.empty() && is_sweep()) shape = {whole_.rows};
    for (const auto& [name, column] : whole_.columns)
      file_.write_numbers(name, shape, column, kind_of(name));
    if (!is_sweep()) return;
    file_.write_texts("failure", shape, failures_);
    if (header_.label_names().empty()) return;
    // A label's name is the user's text, so it never becomes the name of an object.
    const std::vector<std::string> names(header_.label_names().begin(),
                                         header_.label_names().end());
    file_.write_texts("label_names", {names.size()}, names);
    shape.push_back(names.size());
    file_.write_texts("labels", shape, labels_);
  }

 private:
  [[nodiscard]] bool is_sweep() const { return header_.command() == "sweep"; }

  void describe(const v1::Header& header) {
    header_ = header;
    file_.set_attribute("/", "rwz_arrays", array_layout_version);
    describe_job(file_, "/", header);
    if (header.axes().empty()) return;
    file_.add_group("axes");
    std::vector<std::string> names;
    for (const v1::Axis& axis : header.axes()) {
      names.push_back(axis.name());
      const std::vector<double> values(axis.values().begin(), axis.values().end());
      file_.write_numbers("axes/" + axis.name(), {values.size()}, values, Hdf5File::Numbers::real);
    }
    file_.set_attribute("/", "axes", fmt::to_string(fmt::join(names, ",")));
  }

  static std::vector<Cell> cells_of(const Message& message, std::vector<Cell> lead = {}) {
    flatten(message, lead, [](const FieldDescriptor& field) {
      return field.name() != "settings" && field.name() != "more";
    });
    return lead;
  }

  void add_row(const std::string& group, const Message& message, std::vector<Cell> lead = {}) {
    if (is_sweep()) lead.push_back({"row", std::to_string(whole_.rows - 1)});
    groups_.try_emplace(group, file_, group).first->second.add(cells_of(message, std::move(lead)));
  }

  void add(const v1::HarmonicMode& mode) {
    for (const v1::Harmonic& harmonic : mode.harmonics())
      add_row("harmonics", harmonic,
              {{"l", std::to_string(mode.l())}, {"m", std::to_string(mode.m())}});
    if (!mode.more()) add_row("harmonic_modes", mode);
  }

  void add(const v1::SweepRow& row) {
    whole_.add(orbit_cells(header_, row));
    failures_.push_back(row.failure());
    for (int k = 0; k < header_.label_names_size(); ++k)
      labels_.push_back(k < row.labels_size() ? row.labels(k) : "");
    for (const v1::ModeFlux& mode : row.modes()) add_row("modes", mode);
  }

  Hdf5File& file_;
  v1::Header header_;
  NumberColumns whole_;
  std::vector<std::string> failures_, labels_;
  std::map<std::string, ColumnGroup> groups_;
};

}  // namespace

std::unique_ptr<Output> array_layout(Hdf5File& file) { return std::make_unique<ArrayLayout>(file); }

}  // namespace rwz::client
