// Both parts of Ψ across a slice, broken where it jumps at the particle.
#include <algorithm>
#include <array>
#include <utility>

#include "client/output/result_plot.hpp"
#include "client/output/strongest.hpp"

namespace rwz::client {
namespace {

class SnapshotPlot final : public ResultPlot {
 public:
  explicit SnapshotPlot(const v1::Header& header) : charge_(charge_of(header)) {}

  void add(const v1::Event& event) override {
    if (!event.has_snapshot()) return;
    const v1::Snapshot& snapshot = event.snapshot();
    taus_.include(snapshot.tau());
    const Curve fresh(mode_label(snapshot), Curve::Style::line, 0);
    Slice slice{snapshot.tau(), {fresh, fresh}};
    double size = 0;
    double previous = -1;
    for (const v1::Snapshot::Point& point : snapshot.points()) {
      if (std::exchange(previous, point.sigma()) == point.sigma()) {
        for (Curve& part : slice.parts) part.add(previous, NAN);
      }
      slice.parts[0].add(point.sigma(), point.psi().re());
      slice.parts[1].add(point.sigma(), point.psi().im());
      size = std::max(size, modulus_of(point.psi()));
    }
    slices_.add(size, std::move(slice));
  }

  void finish(Figure& figure) override {
    const bool one_time = taus_.low == taus_.high;
    const auto at = [](double tau) { return typeset(fmt::format("$τ$ = {:g}", tau)); };
    for (const size_t part : {0, 1}) {
      Panel& panel = figure.panels.emplace_back(
          Panel{{typeset("$σ$ = 2$M$/$r$  (0 is infinity, 1 the horizon)")},
                {part == 0 ? "Re Ψ" : "Im Ψ", charge_}});
      slices_.for_each([&](const Slice& slice, int colour) {
        Curve& curve = panel.curves.emplace_back(slice.parts.at(part));
        curve.colour = colour;
        if (!one_time) curve.label = curve.label + ", " + at(slice.tau);
      });
    }
    if (one_time) figure.title = figure.title + ", " + at(taus_.low);
    slices_.add_note(figure, one_time ? "modes" : "curves");
  }

 private:
  struct Slice {
    double tau;
    std::array<Curve, 2> parts;
  };

  std::string charge_;
  Extent taus_;
  Strongest<Slice> slices_;
};

}  // namespace

std::unique_ptr<ResultPlot> snapshot_plot(const v1::Header& header) {
  return std::make_unique<SnapshotPlot>(header);
}

}  // namespace rwz::client
