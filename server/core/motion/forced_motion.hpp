// A particle under gravity and a force, stepped in τ. Whatever the force, it stays timelike.
#pragma once

#include <array>
#include <functional>

#include "server/core/motion/worldline.hpp"

namespace rwz {

struct MotionState {
  double r, phi;
  double velocity;  ///< uʳ
  double angular_momentum;

  [[nodiscard]] double energy() const;
  /// dτ/ds.
  [[nodiscard]] double pace() const;
  /// In τ: the largest of its angular velocity, twice the rate of ln r, and a circular orbit's
  /// angular velocity there.
  [[nodiscard]] double rate_of_change() const;
  [[nodiscard]] OrbitPoint point() const { return {0, 2 / r, velocity, phi}; }
  [[nodiscard]] Momenta momenta() const { return {energy(), angular_momentum}; }
};

struct Push {
  double radial = 0, torque = 0;  ///< what is added to duʳ/dτ, and dL/dτ
  /// The part of their rates at which r, uʳ and L change. At 0 the particle is held on a circle.
  double freedom = 1;
};

using Force = std::function<Push(double tau, const MotionState& now)>;

/// A step this long, over the rate of change, is accurate to round-off.
inline constexpr double motion_stride = 0.03;

/// Takes the state from one slice to another, forward or backward.
void move(MotionState& state, const Force& force, double from, double to);

}  // namespace rwz
