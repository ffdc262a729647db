// The path of an orbit in its plane, round the horizon; and for an inspiral, how it shrinks.
#pragma once

#include <deque>

#include "client/output/figure.hpp"
#include "client/output/oscillation.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

class PathPlot {
 public:
  explicit PathPlot(const v1::Header& header);

  void add(const v1::Path& part);
  /// Adds the panels.
  void finish(Figure& figure) const;

 private:
  struct Polar {
    double r, phi;
  };

  void add_course(const v1::Path::Sample& sample);
  [[nodiscard]] Panel plane() const;

  v1::Header header_;
  Curve path_{"path", Curve::Style::line, 0};
  std::deque<Polar> first_turns_, last_turns_;
  bool past_first_turns_ = false;
  double widest_step_ = 0;    // in φ
  std::deque<Panel> course_;  // against time
  Oscillation radius_;        // which keeps the plunge, however short it is
};

}  // namespace rwz::client
