// Every row of a job's results, for a person to read.
#include "client/output/output.hpp"
#include "client/output/result_tables.hpp"

namespace rwz::client {
namespace {

class TableOutput final : public Output {
 public:
  explicit TableOutput(Place place) : tables_(place, true) {}

  void add(const v1::Event& event) override {
    tables_.print(event, writer_);
    if (event.has_summary()) writer_.flush();
  }
  void abandon(const std::string& /*reason*/) override { writer_.flush(); }

 private:
  ResultTables tables_;
  TableWriter writer_;
};

}  // namespace

std::unique_ptr<Output> table_output(const Presentation& presentation) {
  const bool brief = presentation.length == Length::usual ? server::terminal_width(stdout) > 0
                                                          : presentation.length == Length::brief;
  if (brief) return brief_output(presentation);
  return std::make_unique<TableOutput>(presentation.place);
}

}  // namespace rwz::client
