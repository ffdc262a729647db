#include "server/core/motion/forced_motion.hpp"

#include <algorithm>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cmath>

namespace rwz {

double MotionState::energy() const {
  const double turning = angular_momentum / r;
  return std::sqrt(velocity * velocity + (1 - 2 / r) * (1 + turning * turning));
}

double MotionState::pace() const {
  return static_cast<double>(tau_rate(energy(), angular_momentum, 2 / r, velocity));
}

double MotionState::rate_of_change() const {
  return std::max(std::max(std::abs(angular_momentum) / r, 2 * std::abs(velocity)) / (r * pace()),
                  4 / (r * std::sqrt(r)));
}

void move(MotionState& state, const Force& force, double from, double to) {
  using Numbers = std::array<double, 4>;
  const auto rates = [&](const Numbers& numbers, Numbers& out, double tau) {
    const MotionState now{numbers[0], numbers[1], numbers[2], numbers[3]};
    const auto [radial, torque, freedom] = force(tau, now);
    const double proper = 1 / now.pace();
    out = {freedom * proper * now.velocity, proper * now.angular_momentum / (now.r * now.r),
           freedom * (proper * free_fall(now.angular_momentum, 2 / now.r) + radial),
           freedom * torque};
  };
  // A state that has gone wrong must still come to an end.
  constexpr double most_steps = 1000;
  const double wanted =
      std::abs(to - from) * state.rate_of_change() * force(from, state).freedom / motion_stride;
  const int steps = 1 + static_cast<int>(std::fmin(wanted * 0.99, most_steps));
  boost::numeric::odeint::runge_kutta_fehlberg78<Numbers> stepper;
  Numbers numbers{state.r, state.phi, state.velocity, state.angular_momentum};
  for (int k = 0; k < steps; ++k)
    stepper.do_step(rates, numbers, from + (to - from) * k / steps, (to - from) / steps);
  state = {numbers[0], numbers[1], numbers[2], numbers[3]};
}

}  // namespace rwz
