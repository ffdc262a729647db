// One JSON document, written as its events come.
#include <fmt/format.h>

#include <optional>
#include <utility>

#include "client/output/fields.hpp"
#include "client/output/orbit_text.hpp"
#include "client/output/output.hpp"
#include "client/output/records.hpp"
#include "client/output/sample_text.hpp"
#include "server/support/json_string.hpp"

namespace rwz::client {
namespace {

class JsonOutput final : public Output {
 public:
  void add(const v1::Event& event) override {
    switch (event.kind_case()) {
      case v1::Event::kHeader:
        header_ = event.header();
        return members(json_members(header_, [&](const FieldDescriptor& field) {
          return field.name() == "axes"
                     ? !header_.axes().empty()
                     : field.name() != "label_names" && !field.name().starts_with("with_");
        }));
      case v1::Event::kSummary:
        return members(json_members(event.summary(), [&](const FieldDescriptor& field) {
          return header_.command() == "sweep" || !field.name().ends_with("_rows");
        }));
      case v1::Event::kInspiralSummary:
        if (event.inspiral_summary().has_range() && !header_.has_range())
          members("\"range\": " + json_object(event.inspiral_summary().range()));
        return members("\"inspiral_summary\": " + json_object(event.inspiral_summary()));
      case v1::Event::kFlux:
        return item("modes", json_object(event.flux()));
      case v1::Event::kTotal:
        return members("\"total\": " + json_object(event.total()));
      case v1::Event::kParticle:
        return series("modes", event.particle());
      case v1::Event::kWaveform:
        return series("modes", event.waveform());
      case v1::Event::kPolarizations:
        return series("", event.polarizations());
      case v1::Event::kSnapshot:
        return item("snapshots", json_object(event.snapshot()));
      case v1::Event::kConvergencePoint:
        return item("points", json_object(event.convergence_point()));
      case v1::Event::kConvergenceFit:
        return members(json_members(event.convergence_fit()));
      case v1::Event::kTail:
        return members(json_members(event.tail()));
      case v1::Event::kSelfforceTerm:
        return item("terms", json_object(event.selfforce_term()));
      case v1::Event::kMetric:
        return item("metric", json_object(event.metric()));
      case v1::Event::kSelfforce:
        if (force_varies(header_)) return item("samples", json_object(event.selfforce()));
        return members(json_members(event.selfforce(), [](const FieldDescriptor& field) {
          return field.name() != "tolerance_met";
        }));
      case v1::Event::kEncounter:
        return members("\"encounter\": " + json_object(event.encounter()));
      case v1::Event::kSpectrum:
        return item("modes", json_object(event.spectrum()));
      case v1::Event::kSpectrumTotal:
        return members("\"total\": " + json_object(event.spectrum_total()));
      case v1::Event::kSweepRow:
        return sweep_row(event.sweep_row());
      case v1::Event::kHarmonics:
        return harmonics(event.harmonics());
      case v1::Event::kRecoilTerm:
        return item("terms", json_object(event.recoil_term()));
      case v1::Event::kRecoil:
        return samples(event.recoil());
      case v1::Event::kRecoilSummary:
        return members(json_members(event.recoil_summary()));
      case v1::Event::kMemory:
        return item("modes", json_object(event.memory()));
      case v1::Event::kMemoryTotal:
        return members("\"total\": " + json_object(event.memory_total()));
      case v1::Event::kOrbitSummary:
        return members(json_members(event.orbit_summary()));
      case v1::Event::kPath:
        return samples(event.path());
      default:
        return;
    }
  }

  void finish() override {
    close_array();
    print_text("\n}\n");
  }

  // The document stays valid, and says that it is not whole.
  void abandon(const std::string& reason) override {
    if (!started_) return;
    if (std::exchange(in_series_, false)) print_text("]}");
    members("\"failure\": " + server::json_string(reason));
    finish();
  }

 private:
  // A flux document of its own, with the row's extra columns by name.
  [[nodiscard]] std::string sweep_document(const v1::SweepRow& row) const {
    std::string labels;
    for (int k = 0; k < std::min(row.labels_size(), header_.label_names_size()); ++k) {
      labels +=
          fmt::format("{}{}: {}", k > 0 ? ", " : "", server::json_string(header_.label_names(k)),
                      server::json_string(row.labels(k)));
    }
    const auto shared = [](const FieldDescriptor& field) {
      return field.number() >= v1::Header::kSolverVersionFieldNumber &&
             field.number() <= v1::Header::kSettingsFieldNumber;
    };
    return fmt::format("{{{}, \"labels\": {{{}}}, {}}}",
                       json_members(row,
                                    [](const FieldDescriptor& field) {
                                      return field.name() != "labels" && field.name() != "skipped";
                                    }),
                       labels, json_members(header_, shared));
  }

  // With harmonics, the row stays open for them.
  void sweep_row(const v1::SweepRow& row) {
    close_row();
    if (row.skipped()) return;
    std::string text = sweep_document(row);
    const bool open = header_.with_harmonics() && row.has_total();
    if (open) text.replace(text.size() - 1, 1, ", \"harmonics\": [");
    item("orbits", text);
    if (open) modes_in_row_ = 0;
  }

  void close_row() {
    if (std::exchange(modes_in_row_, std::nullopt)) print_text("]}");
  }

  void harmonics(const v1::HarmonicMode& part) {
    const bool first = !std::exchange(in_series_, part.more());
    const std::string head =
        fmt::format(R"({{"l": {}, "m": {}, "harmonics": [)", part.l(), part.m());
    if (first && modes_in_row_)
      print_text(((*modes_in_row_)++ > 0 ? ",\n     " : "\n     ") + head);
    if (first && !modes_in_row_) item("modes", head);
    for (int i = 0; i < part.harmonics_size(); ++i)
      print_text((first && i == 0 ? "\n      " : ",\n      ") + json_object(part.harmonics(i)));
    if (!part.more()) end_series(part, v1::HarmonicMode::kHarmonicsFieldNumber);
  }

  // Those of a series that is the job's whole result.
  template <class Series>
  void samples(const Series& part) {
    for (const auto& sample : part.samples()) {
      text_.clear();
      layout_of<typename Series::Sample>().append_json(sample, text_);
      item("samples", text_);
    }
  }

  void close_array() {
    close_row();
    if (!std::exchange(array_, "").empty()) print_text("\n  ]");
  }

  void members(const std::string& text) {
    if (text.empty()) return;
    close_array();
    print_text(std::exchange(started_, true) ? ",\n  " : "{\n  ");
    print_text(text);
  }

  void item(const std::string& array, const std::string& text) {
    if (array != array_) members(fmt::format("\"{}\": [", array));
    print_text(std::exchange(array_, array) == array ? ",\n    " : "\n    ");
    print_text(text);
  }

  // Joins the events of one series into one object: an item of `array`, or else "polarizations".
  template <class Series>
  void series(const std::string& array, const Series& part) {
    const bool first = !std::exchange(in_series_, part.more());
    if (first) {
      const std::string head =
          fmt::format("{{{}, \"samples\": [", json_members(part, [](const FieldDescriptor& field) {
                        return field.number() < Series::kSamplesFieldNumber;
                      }));
      array.empty() ? members("\"polarizations\": " + head) : item(array, head);
    }
    const SampleLayout& layout = layout_of<std::remove_cvref_t<decltype(part.samples(0))>>();
    text_.clear();
    for (int i = 0; i < part.samples_size(); ++i) {
      text_ += first && i == 0 ? "\n      " : ",\n      ";
      layout.append_json(part.samples(i), text_);
    }
    print_text(text_);
    if (!part.more()) end_series(part, Series::kSamplesFieldNumber);
  }

  static void end_series(const Message& last_part, int list_field) {
    const std::string rest = json_members(last_part, [&](const FieldDescriptor& field) {
      return field.number() > list_field && field.name() != "more";
    });
    print_text(rest.empty() ? "]}" : "], " + rest + "}");
  }

  v1::Header header_;
  bool started_ = false;
  bool in_series_ = false;
  std::optional<int> modes_in_row_;  // while a sweep's row is open
  std::string array_;                // the one that is open
  std::string text_;                 // kept for its memory
};

}  // namespace

std::unique_ptr<Output> json_output() { return std::make_unique<JsonOutput>(); }

}  // namespace rwz::client
