#include "server/core/motion/table_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <numbers>

#include "rwz/limits.hpp"

namespace rwz {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

// A gap between rows is too wide if a circular orbit would turn by more than so many radians in it,
// and it is also so many times the steps on one side. With φ wrapped, the turns in a step of the
// second size cannot be counted.
constexpr double widest_gap = 1;
constexpr double gap_over_steps = 6;
constexpr double widest_wrapped_step = 2.5;
// Near the hole the motion is no faster than at this radius.
constexpr double fastest_radius = 4;

// Short numbers such as 10 and 0.5 may well be exact, so the test of the speed allows no more than
// this part of a number for its rounding.
constexpr double coarsest_rounding = 1e-4;

// The slack admits π as it is rounded.
bool within_one_turn(const std::vector<double>& phi) {
  const auto [least, most] = std::ranges::minmax(phi);
  return most - least <= full_turn * 1.01;
}

void require_sound_numbers(const Trajectory& table) {
  for (size_t k = 0; k < table.t.size(); ++k) {
    const double t = table.t[k];
    const double r = table.r[k];
    if (!(std::abs(t) <= limits::max_time))
      throw BadRow(k, fmt::format("t = {} is not a number within ±{:g}", t, limits::max_time));
    if (!(r > 0 && r <= limits::max_trajectory_radius)) {
      throw BadRow(k, fmt::format("r = {} is not a positive number up to {:g}", r,
                                  limits::max_trajectory_radius));
    }
    if (!(std::abs(table.phi[k]) <= limits::max_time))
      throw BadRow(
          k, fmt::format("phi = {} is not a number within ±{:g}", table.phi[k], limits::max_time));
    if (k == 0) continue;
    if (!(t > table.t[k - 1])) {
      throw BadRow(
          k, fmt::format("the times must rise, but t = {} comes after t = {}", t, table.t[k - 1]));
    }
    if (r > 2 && table.r[k - 1] <= 2) {
      throw BadRow(k - 1, fmt::format("r = {} is not outside the horizon, r = 2, but a later row "
                                      "is; only the last rows may be inside",
                                      table.r[k - 1]));
    }
  }
}

// The step from row k − 1 to row k.
void require_narrow_step(const Trajectory& table, size_t k, size_t rows, bool wrapped) {
  const auto step = [&](size_t end) { return table.t[end] - table.t[end - 1]; };
  const double r = std::max(std::min(table.r[k], table.r[k - 1]), fastest_radius);
  const double radian = r * std::sqrt(r);
  const double usual = std::max(k > 1 ? step(k - 1) : 0, k + 1 < rows ? step(k + 1) : 0);
  const bool gap = step(k) > widest_gap * radian && step(k) > gap_over_steps * usual;
  if (!gap && !(wrapped && step(k) > widest_wrapped_step * radian)) return;
  throw BadRow(k,
               fmt::format("the gap from t = {} to {} is too wide to fit{}; at this radius it "
                           "may be up to {:.3g}",
                           table.t[k - 1], table.t[k],
                           gap ? "" : ", as phi is wrapped and may have turned any number of times",
                           (gap ? widest_gap : widest_wrapped_step) * radian));
}

// By the least that the rounded numbers allow.
class SpeedCheck {
 public:
  explicit SpeedCheck(const Trajectory& table)
      : table_(table), t_(table.t), r_(table.r), phi_(table.phi) {}

  void require_below_light(size_t k, double turned) const {
    const double outer = std::max(table_.r[k], table_.r[k - 1]);
    const double inner = std::min(table_.r[k], table_.r[k - 1]);
    const double step = table_.t[k] - table_.t[k - 1];
    // Light goes round fastest at r = 3. A chord is shorter than its arc.
    const double ring = std::clamp(3.0, inner, outer);
    const double lever = ring / std::sqrt(1 - 2 / ring);
    const auto speed = [&](double t_slack, double r_slack, double phi_slack) {
      const double radial =
          std::max(tortoise(std::max(outer - r_slack, inner)) - tortoise(inner + r_slack), 0.0);
      const double angle = std::max(std::abs(turned) - phi_slack, 0.0);
      return std::hypot(radial,
                        lever * (ring == 3 || angle > 1 ? angle : 2 * std::sin(angle / 2))) /
             (step + t_slack);
    };
    if (speed(0, 0, 0) < 1) return;
    const auto slack = [](const Rounding& rounding, double value) {
      return std::min(rounding.at(value), coarsest_rounding * std::max(std::abs(value), 1.0));
    };
    // Close to the horizon every infall is nearly as fast as light.
    const double allowed = inner < 2.1 ? 1.01 : 1;
    if (speed(std::min(slack(t_, table_.t[k]), step / 10), slack(r_, outer),
              slack(phi_, table_.phi[k])) < allowed)
      return;
    throw BadRow(k, fmt::format("from the row before, the particle moves at {:.4g} times the speed "
                                "of light; t and r must be in units of the black hole's mass, and "
                                "phi in radians",
                                speed(0, 0, 0)));
  }

 private:
  const Trajectory& table_;
  Rounding t_, r_, phi_;
};

}  // namespace

Rounding::Rounding(const std::vector<double>& column) {
  constexpr size_t most_looked_at = 20'000;
  const size_t stride = column.size() / most_looked_at | 1U;
  for (size_t k = 0; k < column.size(); k += stride) {
    // The shortest text that reads back exactly, as d.ddde±xx.
    std::array<char, 32> text{};
    char* end = std::to_chars(text.data(), text.data() + text.size() - 1, std::abs(column[k]),
                              std::chars_format::scientific)
                    .ptr;
    const char* exponent = std::find(text.data(), end, 'e');
    const int digits = std::max(static_cast<int>(exponent - text.data()) - 1, 1);
    digits_ = std::max(digits_, digits);
    largest_ = std::max(largest_, std::abs(column[k]));
    last_power_ = std::min(last_power_, std::atoi(exponent + 1) - digits + 1);
  }
}

double Rounding::at(double value) const {
  const double size = std::abs(value);
  const double written = std::min(size, largest_);
  const double power = written > 0 ? std::floor(std::log10(written)) - digits_ + 1 : last_power_;
  return std::max(std::pow(10, std::max<double>(power, last_power_)),
                  size * std::numeric_limits<double>::epsilon());
}

void Rounding::sharpen_to(const Rounding& other) {
  if (other.digits_ <= digits_) return;
  last_power_ -= other.digits_ - digits_;
  digits_ = other.digits_;
}

void unwrap(std::vector<double>& phi) {
  if (!within_one_turn(phi)) return;
  double before = phi.front();
  long double turns = 0;
  for (double& angle : phi) {
    turns -= std::round((angle - before) / full_turn);
    before = angle;
    angle = static_cast<double>(angle + turns * 2 * std::numbers::pi_v<long double>);
  }
}

double tortoise(double radius) { return radius + 2 * std::log(radius / 2 - 1); }

void validate(const Trajectory& table) {
  if (table.r.size() != table.t.size() || table.phi.size() != table.t.size()) {
    throw InvalidInput(fmt::format("the trajectory has {} values of t, {} of r and {} of phi",
                                   table.t.size(), table.r.size(), table.phi.size()));
  }
  if (std::ssize(table.t) > limits::max_trajectory_rows) {
    throw InvalidInput(fmt::format("the trajectory has {} rows, and the limit is {}",
                                   table.t.size(), limits::max_trajectory_rows));
  }
  require_sound_numbers(table);
  const size_t rows = std::ranges::count_if(table.r, [](double r) { return r > 2; });
  if (rows < limits::min_trajectory_rows) {
    throw InvalidInput(fmt::format(
        "the trajectory has too few rows: {}{}, where a fit needs at least {}", rows,
        rows < table.t.size() ? " outside the horizon" : "", limits::min_trajectory_rows));
  }
  const bool one_turn = within_one_turn(table.phi);
  const bool wrapped = one_turn && std::ranges::adjacent_find(table.phi, [](double a, double b) {
                                     return std::abs(b - a) > full_turn / 2;
                                   }) != table.phi.end();
  const SpeedCheck speeds(table);
  for (size_t k = 1; k < rows; ++k) {
    require_narrow_step(table, k, rows, wrapped);
    const double turned = table.phi[k] - table.phi[k - 1];
    speeds.require_below_light(k, one_turn ? std::remainder(turned, full_turn) : turned);
  }
}

}  // namespace rwz
