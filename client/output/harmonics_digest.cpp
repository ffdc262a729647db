// Harmonics in brief: those that carry the most energy to infinity.
#include <fmt/format.h>

#include <functional>
#include <map>

#include "client/output/digest.hpp"
#include "client/output/wave_tables.hpp"

namespace rwz::client {
namespace {

constexpr size_t shown_harmonics = 12;

class HarmonicsDigest final : public Digest {
 public:
  void add(const v1::Event& event, ResultTables& tables) override {
    for (const v1::Harmonic& own : event.harmonics().harmonics()) {
      const Amplitude amplitude = amplitude_at_infinity(tables.header(), own);
      strongest_.emplace(
          own.edot_inf(),
          mode_columns(event.harmonics()) +
              Row{{"n", 5, fmt::to_string(own.n()), Role::key},
                  {"omega", 12, fmt::format("{:.7g}", own.omega()), Role::key},
                  short_column(amplitude.name + "_re", amplitude.value.re(), amplitude.error),
                  short_column(amplitude.name + "_im", amplitude.value.im(), amplitude.error),
                  short_column("edot_inf", own.edot_inf(), own.error().edot_inf())});
      if (strongest_.size() > shown_harmonics) strongest_.erase(std::prev(strongest_.end()));
      ++count_;
    }
  }

  Brief result() override {
    Excerpt rows(shown_harmonics);
    for (const auto& [flux, row] : strongest_) rows.write(row);
    if (count_ > strongest_.size())
      rows.note(fmt::format("Of {} harmonics, these carry the most energy to infinity.", count_));
    return {.excerpts = {rows}, .whole = count_ == 0};
  }

 private:
  std::multimap<double, Row, std::greater<>> strongest_;
  size_t count_ = 0;
};

}  // namespace

std::unique_ptr<Digest> harmonics_digest() { return std::make_unique<HarmonicsDigest>(); }

}  // namespace rwz::client
