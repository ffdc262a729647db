#include "client/output/figure_axis.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rwz::client {
namespace {

// Values that agree to this share of their size are drawn as one.
constexpr double least_relative_range = 1e-10;
// Numbers between these powers of ten are written out.
constexpr int lowest_plain_power = -2;
constexpr int highest_plain_power = 4;
// With fewer, a range could hold just one.
constexpr int least_tick_room = 5;

int power_below(double value) { return static_cast<int>(std::floor(std::log10(value) + 1e-9)); }

bool is_plain_power(int power) {
  return power >= lowest_plain_power && power <= highest_plain_power;
}

std::string power_notation(int power) {
  return fmt::format("10^{{{}}}", with_minus_signs(std::to_string(power)));
}

Label caption_of(const Axis& axis, int power) {
  std::string unit = axis.unit;
  if (power != 0) unit = power_notation(power) + (unit.empty() ? "" : " ") + unit;
  return unit.empty() ? axis.name : axis.name + typeset("  [" + unit + "]");
}

// At the multiples of 1, 2 or 5 times a power of ten.
Ticks even_ticks(const Axis& axis, const Extent& range, int most) {
  const double least_step = (range.high - range.low) / most;
  double step = std::pow(10.0, power_below(least_step));
  step *= least_step <= step ? 1 : least_step <= 2 * step ? 2 : least_step <= 5 * step ? 5 : 10;
  if (axis.scale == Axis::Scale::whole) step = std::max(step, 1.0);
  int power = power_below(std::max(std::abs(range.low), std::abs(range.high)));
  if (is_plain_power(power)) power = 0;
  const int decimals = std::max(0, power - power_below(step));
  Ticks ticks{{}, caption_of(axis, power)};
  const auto last = std::llround(std::floor(range.high / step + 1e-9));
  for (auto k = std::llround(std::ceil(range.low / step - 1e-9)); k <= last; ++k) {
    const double value = static_cast<double>(k) * step;
    const std::string text = fmt::format("{:.{}f}", value / std::pow(10.0, power), decimals);
    ticks.all.push_back({value, k == 0 ? "0" : with_minus_signs(text)});
  }
  return ticks;
}

// These digits times each power of ten, as far as they lie in the range.
std::vector<double> round_numbers(const Extent& range, std::initializer_list<int> digits) {
  std::vector<double> values;
  for (int power = power_below(range.low); power <= power_below(range.high); ++power) {
    for (const int digit : digits) {
      const double value = digit * std::pow(10.0, power);
      if (value >= range.low && value <= range.high) values.push_back(value);
    }
  }
  return values;
}

Ticks decade_ticks(const Axis& axis, const Extent& range, int most) {
  const std::vector<double> decades = round_numbers(range, {1});
  const int stride = (static_cast<int>(decades.size()) + most - 1) / most;
  const bool plain =
      is_plain_power(power_below(decades.front())) && is_plain_power(power_below(decades.back()));
  Ticks ticks{{}, caption_of(axis, 0)};
  for (const double value : decades) {
    const int power = power_below(value);
    const Label label = typeset(plain ? fmt::format("{:g}", value) : power_notation(power));
    ticks.all.push_back({value, power % stride == 0 ? label : Label()});
  }
  if (stride > 1) return ticks;
  for (const double value : round_numbers(range, {2, 3, 4, 5, 6, 7, 8, 9}))
    ticks.all.push_back({value, {}});
  return ticks;
}

Ticks log_ticks(const Axis& axis, const Extent& range, int most) {
  if (round_numbers(range, {1}).size() >= 3) return decade_ticks(axis, range, most);
  std::vector<double> values = round_numbers(range, {1, 2, 5});
  if (values.size() < 3) return even_ticks(axis, range, most);
  if (std::ssize(values) > most) values = round_numbers(range, {1, 3});
  int power = power_below(values.front());
  if (is_plain_power(power) && is_plain_power(power_below(values.back()))) power = 0;
  Ticks ticks{{}, caption_of(axis, power)};
  for (const double value : values)
    ticks.all.push_back({value, fmt::format("{:g}", value / std::pow(10.0, power))});
  return ticks;
}

}  // namespace

void Extent::include(double value) { include({value, value}); }

void Extent::include(const Extent& other) {
  low = std::min(low, other.low);
  high = std::max(high, other.high);
}

Extent Axis::range_for(const Extent& values, double margin) const {
  const auto [low, high] = range.value_or(values);
  const double size = std::max(std::abs(low), std::abs(high));
  if (high - low <= least_relative_range * size) {
    if (is_log()) return {low / 2.5, high * 2.5};
    const double half = scale == Scale::whole || size == 0 ? 1 : size / 10;
    return {low - half, high + half};
  }
  if (range) return *range;
  if (!is_log()) return {low - margin * (high - low), high + margin * (high - low)};
  const double factor = std::exp(margin * (std::log(high) - std::log(low)));
  return {low / factor, high * factor};
}

double Ticks::width() const {
  double widest = 0;
  for (const Tick& tick : all) widest = std::max(widest, tick.label.width());
  return widest;
}

Ticks ticks_of(const Axis& axis, const Extent& range, int most) {
  most = std::max(most, least_tick_room);
  return axis.is_log() ? log_ticks(axis, range, most) : even_ticks(axis, range, most);
}

}  // namespace rwz::client
