#include "server/core/motion/extension.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include "rwz/limits.hpp"
#include "server/core/motion/forerunner.hpp"

namespace rwz {
namespace {

// The rows end at one of these: some twenty orbits, a time in τ, or inside the horizon.
constexpr size_t most_extension_rows = 5000;
constexpr double longest_extension = 2 * limits::max_time;
constexpr double deepest_radius = 1.45;
// Going back in time, an orbit that rises through this radius has come out of the hole.
constexpr double emerging_radius = 2.5;

// A switch is an error function. It is flat this many widths before its centre, to what the force
// near the end could show, and over this many after it.
constexpr double flat_before = 4;
constexpr double flat_after = 6;
// The force's own series is followed for this part of the length that it was fitted on. Then only
// its mean is left.
constexpr double trusted_part = 0.5;
// In units of the time in which the motion changes: the widths of the force's fading, and of the
// stop at an apastron.
constexpr double fading_width = 0.8;
constexpr double stopping_width = 0.25;
// The rows count as noisier than the table, so that the fit gives way on their side of the end.
constexpr double extension_noise = 2;

// Falls smoothly from 1 to 0.
struct Switch {
  double centre, width;

  [[nodiscard]] double at(double x) const { return std::erfc((x - centre) / width) / 2; }
  // A clock that runs at that rate, and so stops at the centre.
  [[nodiscard]] double clock(double x) const {
    const double z = (x - centre) / width;
    return centre + width * (z * std::erfc(z) - std::exp(-z * z) * std::numbers::inv_sqrtpi) / 2;
  }
  [[nodiscard]] double over() const { return centre + flat_after * width; }
};

Switch switch_from_start(double width) { return {flat_before * width, width}; }

// Steps away from the table. Its τ counts from the end.
class Walk {
 public:
  Walk(const TableEnd& end, std::optional<Switch> stop)
      : end_(end),
        state_(end.state),
        trusted_(switch_from_start(trusted_part * end.length / flat_before)),
        fading_(switch_from_start(fading_width / end.state.rate_of_change())),
        stop_(stop) {
    state_.phi = 0;
  }

  // False once there can be no more rows.
  bool step() {
    const bool stopped = stop_ && beyond_ > stop_->over();
    double length = motion_stride / state_.rate_of_change();
    if (stopped) length += (beyond_ - stop_->over()) * motion_stride;
    if (!end_.force.empty() && beyond_ < trusted_.over())
      length = std::min(length, trusted_.width / 8);
    if (stop_ && !stopped && beyond_ > stop_->centre - flat_after * stop_->width)
      length = std::min(length, stop_->width / 8);
    MotionState next = state_;
    move(
        next, [&](double tau, const MotionState&) { return push(tau * end_.direction); },
        beyond_ * end_.direction, (beyond_ + length) * end_.direction);
    if (!std::isfinite(next.r + next.pace())) return false;
    state_ = next;
    beyond_ += length;
    // The angle is kept small while it is stepped, for the sake of its digits.
    turned_ += std::exchange(state_.phi, 0);
    rows.push_back({end_.tau + beyond_ * end_.direction, state_.r,
                    static_cast<double>(end_.state.phi + turned_),
                    extension_noise * end_.noise * state_.r});
    const bool emerges =
        end_.direction < 0 && !stop_ && state_.r < emerging_radius && state_.velocity > 0;
    // A circle's angle must keep its digits too.
    return rows.size() < most_extension_rows && beyond_ < longest_extension &&
           state_.r > deepest_radius && !emerges && std::abs(turned_) < 1e4;
  }

  [[nodiscard]] const MotionState& state() const { return state_; }
  [[nodiscard]] double beyond() const { return beyond_; }
  [[nodiscard]] double settled() const {
    return stop_ ? stop_->over() : end_.force.empty() ? 0 : fading_.over();
  }
  ExtendedEnd finish(Extension kind) {
    while (step()) {
    }
    return {kind, std::move(rows), end_.tau + settled() * end_.direction};
  }

  std::vector<PathSample> rows;

 private:
  [[nodiscard]] Push push(double beyond) const {
    Push result;
    if (const double own = stop_ ? stop_->clock(beyond) : beyond;
        !end_.force.empty() && own < fading_.over()) {
      const Push series = end_.push(trusted_.clock(own));
      const auto [radial, torque] = end_.force.front();
      result = {fading_.at(own) * std::lerp(radial, series.radial, trusted_.at(own)),
                fading_.at(own) * std::lerp(torque, series.torque, trusted_.at(own))};
    }
    if (stop_) result.freedom = stop_->at(beyond);
    return result;
  }

  const TableEnd& end_;
  MotionState state_;
  Switch trusted_, fading_;
  std::optional<Switch> stop_;
  double beyond_ = 0;
  long double turned_ = 0;
};

ExtendedEnd held_at_once(const TableEnd& end) {
  const double width = stopping_width / flat_before / end.state.rate_of_change();
  return Walk(end, switch_from_start(2 * width)).finish(Extension::held);
}

// On the table's own circle.
ExtendedEnd held_as_it_is(const TableEnd& fitted) {
  TableEnd end = fitted;
  end.state.velocity = 0;
  end.force.clear();
  const double width = 1 / end.state.rate_of_change();
  return Walk(end, Switch{-flat_after * width, width}).finish(Extension::held);
}

// A past that cannot be a geodesic's ends at its latest apastron, or where the walk gives up.
ExtendedEnd extend_past(const TableEnd& end) {
  if (end.circular) return held_as_it_is(end);
  Walk walk(end, std::nullopt);
  std::optional<Switch> stop;
  for (bool judged = false; !(judged && stop);) {
    if (!judged && walk.beyond() >= walk.settled()) {
      const Extension kind = geodesic_past(walk.state().point(), walk.state().momenta());
      if (kind != Extension::held) return walk.finish(kind);
      judged = true;
    }
    const bool falling = walk.state().velocity < 0;
    if (!walk.step()) break;
    const bool far_enough =
        2 * walk.rows.size() > most_extension_rows || 4 * walk.beyond() > longest_extension;
    if (!stop && ((falling && walk.state().velocity >= 0) || far_enough))
      stop = {walk.beyond(), std::min(stopping_width / walk.state().rate_of_change(),
                                      walk.beyond() / flat_before)};
  }
  const bool has_room = stop && stop->centre * end.state.rate_of_change() > 2 * stopping_width;
  return has_room ? Walk(end, stop).finish(Extension::held) : held_at_once(end);
}

ExtendedEnd extend_future(const TableEnd& end) {
  // Noise would soon throw the particle off a circular geodesic that is unstable.
  if (end.circular && end.force.empty()) return held_as_it_is(end);
  Walk walk(end, std::nullopt);
  ExtendedEnd result = walk.finish(Extension::bound);
  if (walk.state().energy() >= 1) result.kind = Extension::unbound;
  if (walk.state().r < 2) result.kind = Extension::plunge;
  return result;
}

}  // namespace

ExtendedEnd extend(const TableEnd& end) {
  return end.direction < 0 ? extend_past(end) : extend_future(end);
}

}  // namespace rwz
