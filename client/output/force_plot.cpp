// The self-force along the orbit, if it has several times; and how its regularised modes fall with
// l.
#include <algorithm>
#include <array>
#include <optional>

#include "client/output/orbit_text.hpp"
#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

constexpr size_t least_curve_times = 3;

class ForcePlot final : public ResultPlot {
 public:
  // An encounter's default times have only a few to each peak, but they do resolve it.
  explicit ForcePlot(const v1::Header& header)
      : style_(header.with_usual_times() && !header.orbit().has_apastron() ? Curve::Style::spline
                                                                           : Curve::Style::line),
        varies_(force_varies(header)) {
    const std::string charge = charge_of(header);
    modes_ = {
        {typeset("$ℓ$ + 1/2"), "", Axis::Scale::log},
        {typeset("|regularised $ℓ$-mode|, with $M$ = " + charge + " = 1"), "", Axis::Scale::log}};
    const Axis time{typeset("time $t$"), "$M$"};
    parts_ = {Panel{time, {"conservative", charge + "^2/$M$^2"}},
              Panel{time, {"dissipative", charge + "^2/$M$^2"}}};
  }

  void add(const v1::Event& event) override {
    if (event.has_selfforce_term()) add(event.selfforce_term());
    const v1::SelfForce& force = event.selfforce();
    if (!force.conservative().value().has_f_r()) return;
    for (size_t k = 0; k < parts_.size(); ++k) {
      const v1::SelfForceValues& own =
          (k == 0 ? force.conservative() : force.dissipative()).value();
      parts_.at(k).curve(typeset("$F_t$"), style_, 0).add(force.t(), own.f_t());
      parts_.at(k)
          .curve(typeset("$F_{φ}$ /$r$"), style_, 1)
          .add(force.t(), own.f_phi() / force.r());
      parts_.at(k).curve(typeset("$F_r$"), style_, 2).add(force.t(), own.f_r());
    }
  }

  void finish(Figure& figure) override {
    if (!first_time_) {
      figure.why_empty = "this job has no regularised modes to draw; leave out --lmax, or raise it";
      return;
    }
    if (varies_) modes_.title = typeset(fmt::format("At $t$ = {:g}:", *first_time_));
    parts_.front().title = "The self-force:";
    for (Panel& part : parts_) {
      if (part.curves.empty() || part.curves.front().points.size() < least_curve_times) continue;
      for (Curve& curve : part.curves) std::ranges::sort(curve.points);
      figure.panels.push_back(part);
      modes_.on_right = true;
    }
    figure.panels.push_back(modes_);
    if (style_ == Curve::Style::spline)
      figure.notes.emplace_back("The force is computed at the dots, which a spline joins.");
  }

 private:
  void add(const v1::SelfForceTerm& term) {
    first_time_ = first_time_.value_or(term.t());
    if (term.t() != *first_time_) return;
    constexpr std::array labels{"$F_t$", "$F_{φ}$", "$F_r$", "Φ^R", "Δ$U$", "Δ$ψ$"};
    const auto& reflection = *v1::SelfForceValues::GetReflection();
    for (int k = 0; k < std::ssize(labels); ++k) {
      const auto* field = v1::SelfForceValues::descriptor()->field(k);
      modes_.curve(typeset(labels.at(k)), Curve::Style::joined_points, k)
          .add(term.l() + 0.5, if_sure(std::abs(reflection.GetDouble(term.regularized(), field)),
                                       reflection.GetDouble(term.error(), field)));
    }
  }

  Curve::Style style_;
  bool varies_;
  Panel modes_;
  std::array<Panel, 2> parts_;
  std::optional<double> first_time_;
};

}  // namespace

std::unique_ptr<ResultPlot> force_plot(const v1::Header& header) {
  return std::make_unique<ForcePlot>(header);
}

}  // namespace rwz::client
