#include "client/output/wave_plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <utility>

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

std::complex<double> complex_of(const v1::Complex& value) { return {value.re(), value.im()}; }

// The rate of a mode's phase in u, unless the mode is lost in its error.
double frequency_of(const v1::WaveformSample& sample) {
  const std::complex<double> psi = complex_of(sample.psi_inf());
  const double least = 10 * sample.error().psi_inf();
  if (!(std::norm(psi) > least * least)) return 0;
  return std::abs((complex_of(sample.pi_inf()) * std::conj(psi)).imag()) / (4 * std::norm(psi));
}

}  // namespace

WavePlot::WavePlot(v1::Header header, Place place) : header_(std::move(header)), place_(place) {
  const std::string charge = header_.field() == "gravity" ? "μ" : "q";
  const std::string retarded = "retarded time u  [M]";
  if (header_.has_observer() && header_.has_units()) {
    x_per_m_ = header_.units().seconds_per_m();
    views_.push_back({"time  [s]", "strain"});
  } else if (header_.has_observer()) {
    views_.push_back({retarded, "r h  [μ]"});
  } else if (place == Place::particle) {
    for (const char* side : {"inner", "outer"})
      views_.push_back({"t  [M]", fmt::format("Ψ, {} limit  [{}]", side, charge)});
  } else if (place == Place::horizon) {
    views_.push_back({"advanced time v  [M]", fmt::format("Ψ at the horizon  [{}]", charge)});
  } else {
    views_.push_back(
        {retarded, charge == "q" ? "r Φ_lm at infinity  [q]" : "r h_lm at infinity  [μ]"});
  }
}

void WavePlot::add(const v1::InspiralSummary& summary) {
  if (!header_.inspiral().plunges() || views_.size() > 1) return;
  merger_ = views_.front();
  merger_from_ = (summary.duration() - before_merger) * x_per_m_;
  merger_to_ = (summary.duration() + after_merger) * x_per_m_;
}

void WavePlot::start(const std::string& label) {
  for (View& view : views_) view.waves.push_back({label});
  if (merger_) merger_->waves.push_back({label});
}

void WavePlot::add(const v1::WaveformMode& mode) {
  const bool shown = !header_.has_observer();
  if (!std::exchange(continued_, mode.more())) {
    if (shown) start(fmt::format("({},{})", mode.l(), mode.m()));
    radians_ = 0;
    last_u_.reset();
  }
  const bool turns = mode.m() != 0;
  for (const v1::WaveformSample& sample : mode.samples()) {
    radians_ += frequency_of(sample) * (sample.u() - last_u_.value_or(sample.u()));
    last_u_ = sample.u();
    if (!shown) continue;
    if (place_ == Place::infinity) add_sample(0, sample.u(), complex_of(sample.strain()), turns);
    if (place_ == Place::horizon)
      add_sample(0, sample.u() + 4, complex_of(sample.psi_hor()), turns);
    if (place_ != Place::particle || !sample.has_particle()) continue;
    add_sample(0, sample.particle().t(), complex_of(sample.particle().psi_inner()), turns);
    add_sample(1, sample.particle().t(), complex_of(sample.particle().psi_outer()), turns);
  }
  // An observer sees mostly the modes of m = 2, which turn twice in an orbit.
  if (!shown && turns && !mode.more())
    observed_radians_ = std::max(observed_radians_, radians_ * 2 / std::max(std::abs(mode.m()), 2));
  if (!shown) return;
  for (View& view : views_) view.waves.back().radians = radians_;
}

void WavePlot::add(const v1::Polarizations& part) {
  if (views_.front().waves.empty()) start("");
  views_.front().waves.back().radians = observed_radians_;
  for (const v1::Polarizations::Sample& sample : part.samples())
    add_sample(0, sample.u() * x_per_m_, {sample.h_plus(), sample.h_cross()}, false);
}

void WavePlot::add_sample(size_t view, double x, std::complex<double> value, bool turns) {
  const double amplitude = turns ? std::sqrt(std::norm(value)) : 0;
  const auto add_to = [&](Wave& wave) {
    wave.re.add(x, value.real(), amplitude);
    wave.im.add(x, value.imag(), amplitude);
    wave.turns = turns;
  };
  add_to(views_[view].waves.back());
  if (!merger_ || x < merger_from_ || x > merger_to_) return;
  add_to(merger_->waves.back());
  if (turns) merger_->waves.back().amplitude.add(x, amplitude);
}

// The stretch of x over which the envelope is taken, if the wave is to be drawn as one. A mode's
// amplitude needs none on a circle; on an eccentric orbit it rises and falls with r.
std::optional<double> WavePlot::envelope_window(const Wave& wave) const {
  const double cycles =
      std::max({wave.re.cycles(), wave.im.cycles(), wave.radians / radians_per_cycle});
  if (cycles <= most_drawn_cycles) return std::nullopt;
  const v1::Geodesic& orbit = header_.orbit();
  const double radial_period =
      orbit.e() > 0 && orbit.omega_r() > 0 ? x_per_m_ * radians_per_cycle / orbit.omega_r() : 0;
  const double period = std::max(radial_period, wave.turns ? 0 : wave.re.span() / cycles);
  const double widest = wave.re.span() / least_windows;
  if (period == 0) return 0;
  if (least_window_periods * period > widest) return std::nullopt;
  return std::min(std::max(usual_window_periods * period, usual_window_samples * wave.re.step()),
                  widest);
}

void WavePlot::draw_wave(const Wave& wave, int colour, bool both_parts, Panel& panel) const {
  using Style = Curve::Style;
  const std::optional<double> window = envelope_window(wave);
  const auto draw_part = [&](const Oscillation& part, const std::string& label, Style style,
                             int group) {
    if (window) return part.outline(panel.curve(label, Style::band, group), *window);
    part.trace(panel.curve(label, style, group));
  };
  if (header_.has_observer()) {
    draw_part(wave.re, "h+", Style::line, 0);
    if (both_parts || window) draw_part(wave.im, "h×", Style::line, 1);
  } else if (!wave.amplitude.empty()) {
    draw_part(wave.re, "Re " + wave.label, Style::line, colour);
    const bool alone = views_.front().waves.size() == 1;
    wave.amplitude.trace(panel.curve("|" + wave.label + "|", alone ? Style::line : Style::dashes,
                                     alone ? 1 : colour));
  } else if (window && wave.turns) {
    draw_part(wave.re, wave.label + " envelope", Style::band, colour);
  } else {
    draw_part(wave.re, "Re " + wave.label, Style::line, colour);
    if (both_parts || !wave.turns) draw_part(wave.im, "Im " + wave.label, Style::dashes, colour);
  }
}

void WavePlot::finish(Figure& figure) const {
  const auto add_panel = [&](const View& view, bool both_parts) {
    Panel& panel = figure.panels.emplace_back(Panel{view.x_label, view.y_label});
    int colour = 0;
    for (const Wave& wave : view.waves) draw_wave(wave, colour++, both_parts, panel);
  };
  const auto span = [](const View& view) {
    return view.waves.empty() ? 0 : view.waves.front().re.span();
  };
  const bool closer =
      merger_ && span(*merger_) > 0 && span(views_.front()) > 2 * (merger_to_ - merger_from_);
  for (const View& view : views_) add_panel(view, !closer);
  if (!closer) return;
  add_panel(*merger_, true);
  figure.panels.front().shaded = {merger_from_, merger_to_};
  figure.panels.back().title = "Closer: the last orbits, the merger and the ringdown";
}

}  // namespace rwz::client
