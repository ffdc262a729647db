// Waveforms and snapshots in brief: the size of each mode, and a few samples of the strongest.
#include <fmt/format.h>

#include <cmath>

#include "client/output/digest.hpp"

namespace rwz::client {
namespace {

constexpr size_t shown_samples = 7;

struct Largest {
  double size = 0, error = 0;

  void take(const v1::Complex& value, double own_error) {
    take(std::hypot(value.re(), value.im()), own_error);
  }
  void take(double own_size, double own_error) {
    size = std::max(size, own_size);
    error = std::max(error, own_error);
  }
};

class SeriesDigest final : public Digest {
 public:
  explicit SeriesDigest(Place place) : place_(place) {}

  void add(const v1::Event& event, ResultTables& tables) override {
    tables.print(event, event.has_polarizations() ? polarizations_ : present_);
    for (const v1::WaveformSample& sample : event.waveform().samples()) measure(sample);
    for (const v1::Snapshot::Point& point : event.snapshot().points())
      largest_.take(point.psi(), point.error());
    for (const v1::Polarizations::Sample& sample : event.polarizations().samples()) {
      h_plus_.take(std::abs(sample.h_plus()), sample.error());
      h_cross_.take(std::abs(sample.h_cross()), sample.error());
      observed_ = true;
    }
    peaked_ = peaked_ || event.waveform().has_peak();
    if (event.has_snapshot())
      end_mode(event.snapshot(), {plain_column("tau", event.snapshot().tau())}, "psi");
    if (event.has_waveform() && !event.waveform().more())
      end_mode(event.waveform(), {}, place_ == Place::infinity ? "strain" : "psi");
  }

  Brief result() override {
    Brief brief{.whole = count_ <= 1 || observed_};
    if (count_ > 1 && !observed_) brief.excerpts.push_back(sizes_);
    brief.excerpts.push_back(count_ == 0 ? present_ : strongest_);
    if (observed_) brief.excerpts.push_back(polarizations_);
    if (count_ == 0 || (peaked_ && !observed_ && place_ == Place::infinity)) return brief;
    brief.title = "The largest of the samples:";
    const auto add = [&](const std::string& name, const Largest& own, const std::string& meaning) {
      brief.figures.push_back({"|" + name + "|", estimate_text(own.size, own.error), meaning});
    };
    if (observed_) {
      add("h_plus", h_plus_, "");
      add("h_cross", h_cross_, "");
    } else {
      add(quantity_, top_, strongest_name_ + (count_ > 1 ? ", the strongest" : ""));
    }
    return brief;
  }

 private:
  // The particle has two sides.
  [[nodiscard]] Excerpt no_samples() const {
    return Excerpt(shown_samples, Sheet::Choice::spread, place_ == Place::particle ? 2 : 1);
  }

  void measure(const v1::WaveformSample& sample) {
    if (place_ == Place::infinity) largest_.take(sample.strain(), sample.error().strain());
    if (place_ == Place::horizon) largest_.take(sample.psi_hor(), sample.error().psi_hor());
    if (place_ != Place::particle) return;
    for (const v1::Complex& side : {sample.particle().psi_inner(), sample.particle().psi_outer()})
      largest_.take(side, sample.error().psi_particle());
  }

  template <class ModeMessage>
  void end_mode(const ModeMessage& mode, const Row& keys, const std::string& quantity) {
    quantity_ = quantity;
    sizes_.write(mode_columns(mode) + keys +
                 Row{short_column("largest |" + quantity + "|", largest_.size, largest_.error),
                     remark_column(mode.tolerance_met() ? "" : "tolerance missed")});
    if (count_++ == 0 || largest_.size > top_.size) {
      top_ = largest_;
      strongest_ = present_;
      strongest_name_ = fmt::format("of the mode ({},{})", mode.l(), mode.m());
    }
    present_ = no_samples();
    largest_ = {};
  }

  Place place_;
  Excerpt sizes_{6};
  Excerpt present_ = no_samples();
  Excerpt strongest_ = no_samples();
  Excerpt polarizations_ = no_samples();
  Largest largest_, top_, h_plus_, h_cross_;  // of the present mode, the strongest, and the sum
  std::string quantity_, strongest_name_;
  int count_ = 0;  // of modes that have ended
  bool observed_ = false;
  bool peaked_ = false;  // then a note gives the true peak
};

}  // namespace

std::unique_ptr<Digest> series_digest(Place place) { return std::make_unique<SeriesDigest>(place); }

}  // namespace rwz::client
