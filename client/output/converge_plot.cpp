// The error against the setting that is varied.
#include <vector>

#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

class ConvergePlot final : public ResultPlot {
 public:
  void add(const v1::Event& event) override {
    if (event.has_convergence_point()) points_.push_back(event.convergence_point());
    if (event.has_convergence_fit()) fit_ = event.convergence_fit();
  }

  void finish(Figure& figure) override {
    const char* quantity = fit_.quantity() == "flux" ? "relative error of the energy flux"
                                                     : "relative error of Ψ at the particle";
    Panel& panel = figure.panels.emplace_back(Panel{setting(), {quantity, "", Axis::Scale::log}});
    Curve& error = panel.curve(error_label(), Curve::Style::joined_points, 0);
    Curve& floor = panel.curve("error of the reference", Curve::Style::guide, Curve::black);
    for (const v1::ConvergencePoint& point : points_) {
      error.add(point.value(), point.relative_error());
      floor.add(point.value(), point.floor());
    }
  }

 private:
  [[nodiscard]] Axis setting() const {
    if (fit_.vary() == "step") return {typeset("step Δ$τ$"), "", Axis::Scale::log};
    if (fit_.vary() == "tau_max") return {typeset("final time $τ$"), "", Axis::Scale::log};
    return {fit_.vary(), "", Axis::Scale::whole};
  }

  [[nodiscard]] Label error_label() const {
    if (fit_.has_rate())
      return fmt::format("error, as exp(−{:.2f} × {})", fit_.rate(), fit_.vary());
    return fit_.has_order() ? fmt::format("error, of order {:.2f}", fit_.order()) : "error";
  }

  std::vector<v1::ConvergencePoint> points_;
  v1::ConvergenceFit fit_;
};

}  // namespace

std::unique_ptr<ResultPlot> converge_plot() { return std::make_unique<ConvergePlot>(); }

}  // namespace rwz::client
