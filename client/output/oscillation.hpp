// A signal of any length, kept in bounded memory so that it can be drawn without aliasing.
#pragma once

#include <vector>

#include "client/output/figure.hpp"

namespace rwz::client {

/// Runs of consecutive samples are merged, and each run keeps its lowest and its highest.
class Oscillation {
 public:
  /// x must rise. `amplitude` is that of the complex signal of which y is a part, if its phase
  /// turns: the signal then reaches that far both ways between the samples, however sparse they
  /// are.
  void add(double x, double y, double amplitude = 0);

  [[nodiscard]] bool empty() const { return runs_.empty(); }
  /// From the first x to the last.
  [[nodiscard]] double span() const { return last_x_ - first_x_; }
  /// The mean distance between two samples, of which there must be two.
  [[nodiscard]] double step() const { return span() / static_cast<double>(count_ - 1); }
  /// Half the number of times that the samples have visibly turned round.
  [[nodiscard]] double cycles() const { return static_cast<double>(turns_) / 2; }

  /// A line through every sample, or through the extremes of each run.
  void trace(Curve& curve) const;
  /// The outline of all that it reaches within `window` of each x, for a curve of the style `band`.
  void outline(Curve& curve, double window) const;

 private:
  struct Point {
    double x, y;
  };
  struct Stretch {
    Point low, high;
    double amplitude;

    void include(const Stretch& other);
  };

  std::vector<Stretch> runs_;
  size_t run_length_ = 1;
  size_t count_ = 0;
  size_t turns_ = 0;
  double first_x_ = 0, last_x_ = 0;
  double largest_ = 0;                  // of |y|
  double direction_ = 0, extreme_ = 0;  // of the present swing, and how far it has got
};

}  // namespace rwz::client
