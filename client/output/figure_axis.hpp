// An axis of a figure: what it measures, its range and its ticks.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "client/output/figure_label.hpp"

namespace rwz::client {

/// It starts empty.
struct Extent {
  double low = HUGE_VAL, high = -HUGE_VAL;

  void include(double value);
  void include(const Extent& other);
};

struct Axis {
  /// `whole` is linear, with ticks at whole numbers only.
  enum class Scale { linear, log, whole };

  Label name;
  std::string unit = {};  ///< in the notation of typeset()
  Scale scale = Scale::linear;
  std::optional<Extent> range = {};  ///< by default, that of what is drawn

  [[nodiscard]] bool is_log() const { return scale == Scale::log; }
  [[nodiscard]] bool can_show(double value) const {
    return std::isfinite(value) && (!is_log() || value > 0);
  }
  /// The range for these values, with `margin` of its length added at each end. It is never a
  /// single number.
  [[nodiscard]] Extent range_for(const Extent& values, double margin) const;
};

struct Ticks {
  struct Tick {
    double value;
    Label label;  ///< none for a minor one
  };

  std::vector<Tick> all;
  Label caption;  ///< the name and the unit, with any power of ten that the labels leave out

  /// Of the widest label, as in Label.
  [[nodiscard]] double width() const;
};

/// At least two have labels, and at most about `most`.
Ticks ticks_of(const Axis& axis, const Extent& range, int most);

}  // namespace rwz::client
