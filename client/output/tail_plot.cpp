// The decay of a pulse, and its local power index.
#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

class TailPlot final : public ResultPlot {
 public:
  void add(const v1::Event& event) override {
    if (event.has_tail()) tail_ = event.tail();
  }

  void finish(Figure& figure) override {
    using Style = Curve::Style;
    figure.title = "Gaussian pulse, " + tail_.potential() +
                   typeset(fmt::format(" potential, $ℓ$ = {}", tail_.l()));
    const Axis time{typeset("time $τ$ = $u$/4$M$"), "", Axis::Scale::log};
    Panel& field = figure.panels.emplace_back(Panel{time, {"|Ψ|", "", Axis::Scale::log}});
    Panel& index = figure.panels.emplace_back(Panel{time, {"local power index"}});
    const double expected = 2 * tail_.l() + 3;
    // While it rings the index has poles, which would flatten the rest.
    const auto in_view = [&](double value, double error) {
      return error < 0.05 && value > 0 && value < expected + 2 ? value : NAN;
    };
    for (const v1::Tail::Sample& sample : tail_.series()) {
      const double tau = sample.tau();
      if (tau < 1 || tau > tail_.tau()) continue;
      field.curve("infinity", Style::line, 0)
          .add(tau, if_sure(std::abs(sample.psi_inf()), sample.error().psi_inf()));
      field.curve("horizon", Style::line, 1)
          .add(tau, if_sure(std::abs(sample.psi_hor()), sample.error().psi_hor()));
      index.curve("infinity", Style::line, 0)
          .add(tau, in_view(sample.index_inf(), sample.error().index_inf()));
      index.curve("horizon", Style::line, 1)
          .add(tau, in_view(sample.index_hor(), sample.error().index_hor()));
      index.curve(typeset("$ℓ$ + 2"), Style::guide, 2).add(tau, tail_.l() + 2);
      index.curve(typeset("2$ℓ$ + 3"), Style::guide, 3).add(tau, expected);
    }
  }

 private:
  v1::Tail tail_;
};

}  // namespace

std::unique_ptr<ResultPlot> tail_plot() { return std::make_unique<TailPlot>(); }

}  // namespace rwz::client
