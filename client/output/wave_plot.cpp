// Waveforms against time: each cycle if they can be told apart, and else their envelope. A
// merger or an encounter also gets a closer look.
#include <algorithm>
#include <complex>
#include <numbers>
#include <optional>
#include <utility>

#include "client/output/orbit_text.hpp"
#include "client/output/oscillation.hpp"
#include "client/output/result_plot.hpp"
#include "client/output/strongest.hpp"

namespace rwz::client {
namespace {

constexpr double radians_per_cycle = 2 * std::numbers::pi;
// Beyond this many, a cycle is too few pixels wide to be drawn.
constexpr double most_drawn_cycles = 160;
// An envelope is the most that a wave reaches within a window. That must be longer than a period,
// to hold a crest. Where there is room it has several periods and many samples, so that one sample
// lies close to the highest crest. It must be a small share of the whole.
constexpr double least_window_periods = 1.5;
constexpr double usual_window_periods = 6;
constexpr double usual_window_samples = 100;
constexpr double least_windows = 25;
// In M from the crossing of r = 3: the last few orbits, and ringing that has died to a thousandth.
constexpr double before_merger = 220;
constexpr double after_merger = 80;
// A body from far away has no last orbits.
constexpr double before_infall = 80;
// An encounter's burst lasts about as long as this many radians take at periastron, on each side of
// that, beyond those by which it is deflected.
constexpr double burst_radians = 5;

std::complex<double> complex_of(const v1::Complex& value) { return {value.re(), value.im()}; }

// The rate of a mode's phase in u, unless the mode is lost in its error.
double frequency_of(const v1::WaveformSample& sample) {
  const std::complex<double> psi = complex_of(sample.psi_inf());
  const double least = 10 * sample.error().psi_inf();
  if (!(std::norm(psi) > least * least)) return 0;
  return std::abs((complex_of(sample.pi_inf()) * std::conj(psi)).imag()) / (4 * std::norm(psi));
}

// The retarded times of the strongest waves, if the orbit alone tells them.
std::optional<Extent> burst_of(const v1::Header& header) {
  const v1::Geodesic& orbit = header.orbit();
  if (header.has_inspiral() || header.has_trajectory()) return std::nullopt;
  if (!has_horizon_waveform(header))
    return Extent{orbit.energy() < 1 ? -before_merger : -before_infall, after_merger};
  if (!orbit.has_scattering_angle()) return std::nullopt;
  const double r = orbit.periastron();
  const double rate = std::abs(orbit.angular_momentum()) * (r - 2) / (orbit.energy() * r * r * r);
  const double half = (burst_radians + std::abs(orbit.scattering_angle()) / 2) / rate;
  return Extent{-half, half};
}

class WavePlot final : public ResultPlot {
 public:
  WavePlot(const v1::Header& header, Place place) : header_(header), place_(place) {
    const std::string charge = charge_of(header);
    const Axis retarded{typeset("retarded time $u$"), "$M$"};
    if (header.has_observer() && header.has_units()) {
      x_per_m_ = header.units().seconds_per_m();
      views_.push_back({{"time", "s"}, {typeset("strain $h$")}});
    } else if (header.has_observer()) {
      views_.push_back({retarded, {typeset("$r h$"), charge}});
    } else if (place == Place::particle) {
      for (const char* name : {"Ψ, inner limit", "Ψ, outer limit"})
        views_.push_back({{typeset("time $t$"), "$M$"}, {name, charge}});
    } else if (place == Place::horizon) {
      views_.push_back({{typeset("advanced time $v$"), "$M$"}, {"Ψ at the horizon", charge}});
    } else {
      views_.push_back({retarded, {typeset(strain_symbol(header)), charge}});
    }
    if (const std::optional<Extent> burst = burst_of(header)) look_closer(*burst);
  }

  void add(const v1::Event& event) override {
    if (event.has_inspiral_summary() && header_.inspiral().plunges()) {
      const double crossing = event.inspiral_summary().duration();
      look_closer({crossing - before_merger, crossing + after_merger});
    }
    if (event.has_waveform()) add(event.waveform());
    if (event.has_polarizations()) add(event.polarizations());
  }

  void finish(Figure& figure) override {
    const bool closer = closer_ && waves_.size() > 0 && waves_.front().closer.re.span() > 0 &&
                        waves_.front().views[0].re.span() > 2 * (closer_->high - closer_->low);
    for (size_t k = 0; k < views_.size(); ++k) {
      Panel& panel = figure.panels.emplace_back(views_[k]);
      if (closer) panel.shaded = closer_;
      waves_.for_each([&](const Wave& wave, int colour) {
        draw_wave(wave, wave.views.at(k), colour, !closer || !chirps(), panel);
      });
    }
    waves_.add_note(figure);
    if (!closer) return;
    Panel& panel = figure.panels.emplace_back(views_.front());
    panel.title = header_.orbit().has_scattering_angle() ? "Close to periastron"
                                                         : "The merger and the ringdown";
    waves_.for_each(
        [&](const Wave& wave, int colour) { draw_wave(wave, wave.closer, colour, true, panel); });
  }

 private:
  // What one panel shows of a wave.
  struct Trace {
    Oscillation re, im;
    Oscillation amplitude;  // only round a merger
    double radians = 0;     // by its own rate of change, which sparse samples cannot hide
  };
  // A mode, or h+ and h× as the two parts of one number.
  struct Wave {
    Label label;
    std::array<Trace, 2> views;
    Trace closer;
    double largest_re = 0, largest_im = 0;
    bool turns = false;  // whether its phase goes round
  };

  // A body that starts bound makes many cycles before its peak, so the wave's amplitude says more
  // than its second part.
  [[nodiscard]] bool chirps() const { return header_.orbit().energy() < 1; }

  void look_closer(const Extent& u) {
    if (views_.size() == 1) closer_ = {u.low * x_per_m_, u.high * x_per_m_};
  }

  void add(const v1::WaveformMode& mode) {
    present_.turns = mode.m() != 0;
    for (const v1::WaveformSample& sample : mode.samples()) {
      radians_ += frequency_of(sample) * (sample.u() - last_u_.value_or(sample.u()));
      last_u_ = sample.u();
      if (header_.has_observer()) continue;
      if (place_ == Place::infinity) add_sample(0, sample.u(), complex_of(sample.strain()));
      if (place_ == Place::horizon) add_sample(0, sample.u() + 4, complex_of(sample.psi_hor()));
      if (place_ != Place::particle || !sample.has_particle()) continue;
      add_sample(0, sample.particle().t(), complex_of(sample.particle().psi_inner()));
      add_sample(1, sample.particle().t(), complex_of(sample.particle().psi_outer()));
    }
    if (mode.more()) return;
    last_u_.reset();
    present_.label = mode_label(mode);
    if (!header_.has_observer()) return end_wave();
    // An observer sees mostly the modes of m = 2, which turn twice in an orbit.
    if (present_.turns) {
      observed_radians_ =
          std::max(observed_radians_, radians_ * 2 / std::max(std::abs(mode.m()), 2));
    }
    radians_ = 0;
    present_ = {};
  }

  void add(const v1::Polarizations& part) {
    radians_ = observed_radians_;
    for (const v1::Polarizations::Sample& sample : part.samples())
      add_sample(0, sample.u() * x_per_m_, {sample.h_plus(), sample.h_cross()});
    if (!part.more()) end_wave();
  }

  void end_wave() {
    for (Trace& trace : present_.views) trace.radians = radians_;
    radians_ = 0;
    const double size = std::max(present_.largest_re, present_.largest_im);
    waves_.add(size, std::exchange(present_, {}));
  }

  void add_sample(size_t view, double x, std::complex<double> value) {
    const double amplitude = present_.turns ? std::sqrt(std::norm(value)) : 0;
    present_.largest_re = std::max(present_.largest_re, std::abs(value.real()));
    present_.largest_im = std::max(present_.largest_im, std::abs(value.imag()));
    const auto add_to = [&](Trace& trace) {
      trace.re.add(x, value.real(), amplitude);
      trace.im.add(x, value.imag(), amplitude);
    };
    add_to(present_.views.at(view));
    if (!closer_ || x < closer_->low || x > closer_->high) return;
    add_to(present_.closer);
    if (present_.turns && chirps()) present_.closer.amplitude.add(x, amplitude);
  }

  // The stretch of x over which the envelope is taken, if the wave is to be drawn as one. A mode's
  // amplitude needs none on a circle; on an eccentric orbit it rises and falls with r.
  [[nodiscard]] std::optional<double> envelope_window(const Wave& wave, const Trace& trace) const {
    const double cycles =
        std::max({trace.re.cycles(), trace.im.cycles(), trace.radians / radians_per_cycle});
    if (cycles <= most_drawn_cycles) return std::nullopt;
    const v1::Geodesic& orbit = header_.orbit();
    const double radial_period =
        orbit.e() > 0 && orbit.omega_r() > 0 ? x_per_m_ * radians_per_cycle / orbit.omega_r() : 0;
    const double period = std::max(radial_period, wave.turns ? 0 : trace.re.span() / cycles);
    const double widest = trace.re.span() / least_windows;
    if (period == 0) return 0;
    if (least_window_periods * period > widest) return std::nullopt;
    return std::min(std::max(usual_window_periods * period, usual_window_samples * trace.re.step()),
                    widest);
  }

  // A wave that is alone has a second colour for its second curve. Among others it has one curve.
  void draw_wave(const Wave& wave, const Trace& trace, int colour, bool both_parts,
                 Panel& panel) const {
    if (trace.re.empty()) return;
    const std::optional<double> window = envelope_window(wave, trace);
    const auto draw_part = [&](const Oscillation& part, const Label& label, int own_colour) {
      if (window) return part.outline(panel.curve(label, Curve::Style::band, own_colour), *window);
      part.trace(panel.curve(label, Curve::Style::line, own_colour));
    };
    if (header_.has_observer()) {
      draw_part(trace.re, typeset("$h$_+"), 0);
      if (both_parts || window) draw_part(trace.im, typeset("$h$_{×}"), 1);
    } else if (!wave.turns) {
      // A mode of m = 0 is real, or else imaginary.
      const bool real = wave.largest_re >= wave.largest_im;
      draw_part(real ? trace.re : trace.im, (real ? "Re " : "Im ") + wave.label, colour);
    } else if (window) {
      draw_part(trace.re, wave.label + " envelope", colour);
    } else {
      draw_part(trace.re, "Re " + wave.label, colour);
      if (waves_.size() > 1 || !both_parts) return;
      if (trace.amplitude.empty()) return draw_part(trace.im, "Im " + wave.label, 1);
      draw_part(trace.amplitude, "amplitude", 1);
    }
  }

  v1::Header header_;
  Place place_;
  double x_per_m_ = 1;  // seconds, where x is in those
  std::deque<Panel> views_;
  std::optional<Extent> closer_;  // in x
  Wave present_;
  Strongest<Wave> waves_;
  double radians_ = 0;  // of the present wave
  double observed_radians_ = 0;
  std::optional<double> last_u_;
};

}  // namespace

std::unique_ptr<ResultPlot> wave_plot(const v1::Header& header, Place place) {
  return std::make_unique<WavePlot>(header, place);
}

}  // namespace rwz::client
