// The integral over retarded time of dP/du, for an orbit that does not repeat.
//
// Every mode has steps of its own, so all are read at the points of one Gauss-Kronrod rule. Its
// panels follow the particle's pace, and are split where the rule's two orders disagree.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rwz/recoil.hpp"

namespace rwz {

class MomentumIntegral {
 public:
  /// It gives up, with too many points, once it has more than `most`.
  MomentumIntegral(const RecoilRequest& request, size_t most);

  /// The points, in ascending order.
  [[nodiscard]] size_t size() const;
  [[nodiscard]] double time(size_t index) const;

  /// From dP/du at the points. An inspiral's errors include those of its worldline.
  [[nodiscard]] RadiatedMomentum of(std::span<const Measured> rates, bool with_course = true) const;

  /// Splits the panels whose error is more the rule's than the rates', unless that gives more than
  /// `most` points. Returns whether it split any.
  bool refine(std::span<const Measured> rates, size_t most);

 private:
  struct PanelSum {
    Measured sum;
    double of_rule = 0, size = 0;
  };

  [[nodiscard]] PanelSum panel_sum(size_t panel, std::span<const Measured> rates) const;
  void find_half_turns(const Interval& range);
  [[nodiscard]] double panel_length(double u, double longest) const;
  [[nodiscard]] double pace_at(double u) const;
  void add_course_errors(std::span<const Measured> rates, double farthest,
                         RadiatedMomentum& momentum) const;

  Orbit orbit_;
  double tolerance_;
  bool complete_ = true;
  double crossing_ = 0;             // when a plunge passes the top of the potential
  std::vector<double> half_turns_;  // of the particle, from the start on; each is an edge
  std::vector<double> edges_;
};

}  // namespace rwz
