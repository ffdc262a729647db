#include <algorithm>
#include <complex>
#include <functional>
#include <numbers>

#include "client/output/oscillation.hpp"
#include "client/output/result_plot.hpp"
#include "tests/support.hpp"

namespace rwz::client {
namespace {

using Style = Curve::Style;

// The figure of a mode whose cycle is 1 long, from u = 0 to `length`.
Figure figure_of(int m, double length, double step, const std::function<double(double)>& amplitude,
                 std::optional<double> merger = {}) {
  constexpr double omega = 2 * std::numbers::pi;
  v1::Header header;
  header.set_field("gravity");
  if (merger) header.mutable_inspiral()->set_plunges(true);
  const std::unique_ptr<ResultPlot> plot = wave_plot(header, Place::infinity);
  v1::Event event;
  event.mutable_inspiral_summary()->set_duration(merger.value_or(0));
  plot->add(event);
  v1::WaveformMode& part = *event.mutable_waveform();
  part.set_l(2);
  part.set_m(m);
  v1::WaveformSample& sample = *part.add_samples();
  const auto set = [&](v1::Complex& out, std::complex<double> value) {
    out.set_re(value.real());
    out.set_im(m == 0 ? 0 : value.imag());
  };
  for (int k = 0; k * step <= length; ++k) {
    const double u = k * step;
    const std::complex<double> value = std::polar(amplitude(u), -omega * u);
    sample.set_u(u);
    set(*sample.mutable_strain(), value);
    set(*sample.mutable_psi_inf(), value);
    set(*sample.mutable_pi_inf(), value * std::complex(0.0, -4 * omega));
    part.set_more((k + 1) * step <= length);
    plot->add(event);
  }
  Figure figure;
  plot->finish(figure);
  return figure;
}

TEST(WavePlot, ManyCyclesAreDrawnAsTheirEnvelope) {
  // The first is sampled once a cycle, so that its real part looks constant. The second is real,
  // and thinning it by any power of two from 16 on would do the same.
  for (const auto& [m, length, step] : {std::tuple(2, 1e6, 1.0), std::tuple(0, 3e4, 1.0 / 16)}) {
    const auto amplitude = [length = length](double u) { return 1 + u / length; };
    const Figure figure = figure_of(m, length, step, amplitude);
    const Curve& curve = figure.panels.at(0).curves.at(0);
    ASSERT_EQ(curve.style, Style::band);
    for (const auto& [u, reach] : curve.points) ASSERT_NEAR(std::abs(reach), amplitude(u), 2e-3);
    EXPECT_EQ(
        2 * std::ranges::count_if(curve.points, [](const auto& point) { return point[1] < 0; }),
        std::ssize(curve.points));
  }
}

TEST(WavePlot, AMergerIsDrawnThroughItsOwnFewCycles) {
  // The wave stops so soon that the closer look holds twenty cycles of its two thousand.
  const Figure figure = figure_of(
      2, 2000, 1.0 / 16, [](double) { return 1; }, 2200);
  EXPECT_EQ(figure.panels.at(0).curves.at(0).style, Style::band);
  EXPECT_EQ(figure.panels.at(1).curves.at(0).style, Style::line);
}

TEST(WavePlot, NoiseIsNotTakenForCycles) {
  Oscillation signal;
  for (int k = 0; k <= 10'000; ++k)
    signal.add(k, std::cos(k * std::numbers::pi / 2000) + 1e-4 * (k % 2));
  EXPECT_EQ(signal.cycles(), 2);
}

TEST(WavePlot, FewCyclesAreDrawnThroughEveryCrest) {
  const Figure figure =
      figure_of(2, 50, 1.0 / 2048, [](double u) { return u == 25 + 1.0 / 2048 ? 3 : 1; });
  const Curve& curve = figure.panels.at(0).curves.at(0);
  EXPECT_EQ(curve.style, Style::line);
  EXPECT_TRUE(std::ranges::is_sorted(curve.points));
  EXPECT_EQ(curve.stride(), 1);
  EXPECT_EQ(std::ranges::count_if(curve.points, [](const auto& point) { return point[1] == -1; }),
            50);
  EXPECT_EQ(std::ranges::count_if(curve.points, [](const auto& point) { return point[1] > 2.9; }),
            1);
}

}  // namespace
}  // namespace rwz::client
