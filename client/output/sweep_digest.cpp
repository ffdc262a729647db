// A sweep in brief: its first and last rows, with what was asked for in the first columns.
#include <fmt/format.h>

#include <algorithm>

#include "client/output/digest.hpp"

namespace rwz::client {
namespace {

class SweepDigest final : public Digest, private Page {
 public:
  void add(const v1::Event& event, ResultTables& tables) override {
    whole_ = whole_ && !event.has_harmonics();
    if (!event.sweep_row().has_total()) return;
    forces_ = force_columns(event.sweep_row());
    tables.print(event, *this);
    ++count_;
  }

  Brief result() override {
    rows_.note(fmt::format("{} orbit{}. --output FILE saves all results, as .csv, .json or .h5.",
                           count_, count_ == 1 ? "" : "s"));
    return {.excerpts = {rows_}, .whole = whole_};
  }

 private:
  void write(const Row& usual) override {
    Row row = usual;
    std::stable_partition(row.begin(), row.end(), [&](const Column& column) {
      return (column.role == Role::key && !column.name.empty()) ||
             std::ranges::count(forces_, column.name, &Column::name) > 0;
    });
    rows_.write(row);
  }
  void note(const std::string& text) override { rows_.note(text); }

  Excerpt rows_{18};
  Row forces_;  // of the present row
  int count_ = 0;
  bool whole_ = true;
};

}  // namespace

std::unique_ptr<Digest> sweep_digest() { return std::make_unique<SweepDigest>(); }

}  // namespace rwz::client
