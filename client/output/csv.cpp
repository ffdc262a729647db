// One table for each command, with all digits and nothing but its heading and rows.
#include "client/output/output.hpp"
#include "client/output/records.hpp"

namespace rwz::client {
namespace {

bool not_settings(const FieldDescriptor& field) { return field.name() != "settings"; }

class CsvOutput final : public Output {
 public:
  explicit CsvOutput(const Presentation& presentation) : per_mode_(presentation.per_mode) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) header_ = event.header();
    if (event.has_flux()) row(event.flux());
    if (event.has_particle()) rows(event.particle(), event.particle().samples(), 2);
    if (event.has_waveform() && !header_.has_observer())
      rows(event.waveform(), event.waveform().samples(), 2);
    if (event.has_polarizations()) rows(event.polarizations(), event.polarizations().samples(), 0);
    if (event.has_snapshot()) rows(event.snapshot(), event.snapshot().points(), 3);
    if (event.has_convergence_point()) row(event.convergence_point());
    if (event.has_tail()) rows(event.tail(), event.tail().series(), 1);
  }

 private:
  void row(const Message& message, std::vector<Cell> cells = {}) {
    flatten(message, cells, not_settings);
    writer_.write(cells);
  }

  // A row for each sample, led by the first few fields of the message that holds them.
  template <class Samples>
  void rows(const Message& holder, const Samples& samples, int leading) {
    std::vector<Cell> lead;
    flatten(holder, lead, [&](const FieldDescriptor& field) { return field.number() <= leading; });
    for (const Message& sample : samples) row(sample, lead);
  }

  bool per_mode_;
  v1::Header header_;
  CsvWriter writer_;
};

}  // namespace

std::unique_ptr<Output> csv_output(const Presentation& presentation) {
  return std::make_unique<CsvOutput>(presentation);
}

}  // namespace rwz::client
