// Waveforms against time: each cycle if they can be told apart, and else their envelope. An
// inspiral that plunges also gets a closer look at its merger.
#pragma once

#include <complex>
#include <deque>
#include <optional>
#include <string>

#include "client/output/figure.hpp"
#include "client/output/oscillation.hpp"
#include "client/output/presentation.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

class WavePlot {
 public:
  WavePlot(v1::Header header, Place place);

  void add(const v1::InspiralSummary& summary);
  void add(const v1::WaveformMode& mode);
  void add(const v1::Polarizations& part);
  /// Adds the panels.
  void finish(Figure& figure) const;

 private:
  // A mode, or h+ and h× as the two parts of one number.
  struct Wave {
    std::string label;
    Oscillation re = {}, im = {};
    Oscillation amplitude = {};  // only round a merger
    double radians = 0;          // by its own rate of change, which sparse samples cannot hide
    bool turns = false;          // whether its phase goes round
  };
  // What one panel shows.
  struct View {
    std::string x_label, y_label;
    std::deque<Wave> waves = {};
  };

  void start(const std::string& label);
  void add_sample(size_t view, double x, std::complex<double> value, bool turns);
  [[nodiscard]] std::optional<double> envelope_window(const Wave& wave) const;
  void draw_wave(const Wave& wave, int colour, bool both_parts, Panel& panel) const;

  v1::Header header_;
  Place place_;
  double x_per_m_ = 1;  // seconds, where x is in those
  std::deque<View> views_;
  std::optional<View> merger_;
  double merger_from_ = 0, merger_to_ = 0;  // in x
  bool continued_ = false;
  double radians_ = 0;  // of the mode that is coming in
  double observed_radians_ = 0;
  std::optional<double> last_u_;
};

}  // namespace rwz::client
