#include "server/core/measure/momentum_integral.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <numbers>
#include <utility>

#include "rwz/inspiral.hpp"
#include "rwz/limits.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

constexpr size_t panel_points = 21;
using FineRule = boost::math::quadrature::gauss_kronrod<double, panel_points>;
using CoarseRule = boost::math::quadrature::gauss<double, panel_points / 2>;

// Tuned numbers. They set only the first panels, so measure how often `rwz recoil` starts again.

// The radians of the particle's motion in a panel, near a circle and on any other orbit.
constexpr double circling_radians = 4;
constexpr double passing_radians = 0.6;
constexpr double circling_radius = 5.5;
// The panels of a ringdown, which grow by this part of the time since it ended.
constexpr double ringing_panel = 5;
constexpr double ringing_time = 150;
constexpr double late_growth = 0.3;
constexpr int panel_splitting = 3;

// dP/du falls at least as fast as |u|⁻³, so a geodesic counts to this many times its own time over
// the root of the tolerance. What lies beyond is less than the last rate times its time.
constexpr double reach_in_radians = 100;

// The earlier momentum is found from so many half turns, within which r changes by at most this
// part. Its error is this many times the last change. Measure against longer inspirals.
constexpr size_t least_half_turns = 3;
constexpr size_t most_half_turns = 12;
constexpr double circling_change = 0.25;
constexpr double averaging_margin = 2;
// A merger is whole if its window goes on for this long after the plunge, and either has those half
// turns or starts within this time of the orbit's own start.
constexpr double kick_ringdown = 100;
constexpr double start_slack = 20;

// From −1 to 1, in ascending order: the index into the rule's half.
size_t rule_index(size_t point) {
  return point < panel_points / 2 ? panel_points / 2 - point : point - panel_points / 2;
}

// Averaging P over half a turn removes what goes round, but for its growth. That is left to the
// next averaging, for as long as each changes the result less (Euler's transformation).
Measured centre_of(std::vector<std::complex<double>> values) {
  Measured best{0, HUGE_VAL};
  double previous = HUGE_VAL;
  for (; values.size() > 1; values.pop_back()) {
    const double change = std::abs(values[1] - values[0]) / 2;
    for (size_t k = 0; k + 1 < values.size(); ++k) values[k] = (values[k] + values[k + 1]) / 2.0;
    const double error = averaging_margin * std::max(change, std::exchange(previous, change) / 2);
    if (error < best.error) best = {values[0], error};
  }
  return best;
}

}  // namespace

MomentumIntegral::MomentumIntegral(const RecoilRequest& request, size_t most)
    : orbit_(request.orbit), tolerance_(request.tolerance) {
  const Course& course = orbit_.course();
  if (course.repeats()) return;
  const double reach = std::min(
      reach_in_radians / (course.typical_frequency * std::sqrt(tolerance_)), limits::max_time);
  const Interval range = course.windowed() ? request.window : Interval{-reach, reach};
  if (course.falls_in) crossing_ = static_cast<double>(4 * orbit_.tau_inbound(3));
  if (course.falls_in && course.windowed()) {
    find_half_turns(range);
    complete_ = range.to >= crossing_ + kick_ringdown &&
                (!half_turns_.empty() || range.from <= course.usual.from + start_slack);
  }
  std::vector<double> stops = half_turns_;
  stops.push_back(range.to);
  edges_ = {range.from};
  for (const double stop : stops) {
    while (edges_.back() < stop && size() <= most) {
      const double left = stop - edges_.back();
      const double length = panel_length(edges_.back(), left);
      edges_.push_back(length < left ? edges_.back() + length : stop);
    }
  }
}

void MomentumIntegral::find_half_turns(const Interval& range) {
  const OrbitPoint start = orbit_.at(range.from / 4);
  const auto turned = [&](long double u) { return std::abs(orbit_.at(u / 4).phi - start.phi); };
  const double last = std::min(range.to, crossing_);
  half_turns_ = {range.from};
  while (half_turns_.size() <= most_half_turns && half_turns_.back() < last) {
    const long double angle = std::numbers::pi_v<long double> * half_turns_.size();
    if (turned(last) <= angle) break;
    const long double u =
        zero_of([&](long double own) { return turned(own) - angle; }, half_turns_.back(), last);
    if (std::abs(orbit_.at(u / 4).radius() / start.radius() - 1) > circling_change) break;
    half_turns_.push_back(static_cast<double>(u));
  }
  if (half_turns_.size() <= least_half_turns) half_turns_.clear();
}

// The particle's speed over its radius, or that of a fall if it is at rest.
double MomentumIntegral::pace_at(double u) const {
  const OrbitPoint point = orbit_.at(u / 4);
  return static_cast<double>(std::max(angular_speed(point, orbit_.worldline().momenta(point)),
                                      std::pow(point.radius(), -1.5L) / 2));
}

// It looks ahead, so as not to step over an encounter.
double MomentumIntegral::panel_length(double u, double longest) const {
  const Course& course = orbit_.course();
  const auto length_at = [&](double own) {
    if (course.falls_in && own > crossing_)
      return ringing_panel + late_growth * std::max(own - crossing_ - ringing_time, 0.0);
    const bool circling = !half_turns_.empty() && orbit_.at(own / 4).radius() > circling_radius;
    return (circling ? circling_radians : passing_radians) / pace_at(own);
  };
  double length = std::min(length_at(u), longest);
  while (length > 1.5 * std::min(length_at(u + length / 2), length_at(u + length))) length /= 1.5;
  return length;
}

size_t MomentumIntegral::size() const {
  return edges_.empty() ? 0 : (edges_.size() - 1) * panel_points;
}

double MomentumIntegral::time(size_t index) const {
  const size_t panel = index / panel_points;
  const size_t point = index % panel_points;
  const double place =
      FineRule::abscissa()[rule_index(point)] * (point < panel_points / 2 ? -1 : 1);
  return edges_[panel] + (edges_[panel + 1] - edges_[panel]) * (1 + place) / 2;
}

MomentumIntegral::PanelSum MomentumIntegral::panel_sum(size_t panel,
                                                       std::span<const Measured> rates) const {
  const double half = (edges_[panel + 1] - edges_[panel]) / 2;
  PanelSum result;
  std::complex<double> coarse;
  for (size_t point = 0; point < panel_points; ++point) {
    const Measured& rate = rates[panel * panel_points + point];
    const size_t index = rule_index(point);
    const double weight = half * FineRule::weights()[index];
    result.sum.value += weight * rate.value;
    result.sum.error += weight * rate.error;
    result.size += weight * std::abs(rate.value);
    if (index % 2 == 1) coarse += half * CoarseRule::weights()[index / 2] * rate.value;
  }
  result.of_rule = std::abs(result.sum.value - coarse);
  return result;
}

RadiatedMomentum MomentumIntegral::of(std::span<const Measured> rates, bool with_course) const {
  RadiatedMomentum momentum;
  Measured& total = momentum.total;
  std::vector<std::complex<double>> at_half_turns;
  double error_by_then = 0;
  double farthest = 0;
  for (size_t panel = 0; panel < edges_.size(); ++panel) {
    if (at_half_turns.size() < half_turns_.size() &&
        edges_[panel] == half_turns_[at_half_turns.size()]) {
      at_half_turns.push_back(total.value);
      error_by_then = total.error;
    }
    if (panel + 1 == edges_.size()) break;
    const PanelSum own = panel_sum(panel, rates);
    total = {total.value + own.sum.value, total.error + own.sum.error + own.of_rule};
    farthest = std::max(farthest, std::abs(total.value));
  }
  if (!orbit_.course().windowed())
    total.error += (std::abs(rates.front().value) + std::abs(rates.back().value)) * edges_.back();
  momentum.whole = total;
  if (!half_turns_.empty()) {
    const Measured centre = centre_of(std::move(at_half_turns));
    momentum.earlier = {-centre.value, centre.error + error_by_then};
    momentum.whole = {total.value - centre.value, total.error + centre.error};
  }
  // What goes on beyond an end of the window is unknown, but for about one radian of it.
  if (orbit_.course().windowed() && !momentum.earlier)
    momentum.whole.error += 2 * std::abs(rates.front().value) / pace_at(edges_.front());
  if (orbit_.course().windowed() && !orbit_.course().falls_in)
    momentum.whole.error += 2 * std::abs(rates.back().value) / pace_at(edges_.back());
  momentum.complete = complete_;
  momentum.size = {std::abs(momentum.whole.value), momentum.whole.error};
  if (with_course && orbit_.inspiral() != nullptr) add_course_errors(rates, farthest, momentum);
  return momentum;
}

// An inspiral that is early or late has its momentum turned, and more or less of it in the window.
// A whole merger's is only turned.
void MomentumIntegral::add_course_errors(std::span<const Measured> rates, double farthest,
                                         RadiatedMomentum& momentum) const {
  const Inspiral& inspiral = *orbit_.inspiral();
  const auto particle_time = [&](double u) { return u + static_cast<double>(orbit_.p()); };
  const double last = particle_time(edges_.back());
  const double turned = std::min(inspiral.phase_error_at(last), 1.0) * 2 * farthest;
  const double at_ends =
      std::abs(rates.front().value) * inspiral.time_error_at(particle_time(edges_.front())) +
      std::abs(rates.back().value) * inspiral.time_error_at(last);
  const double of_size = inspiral.facts().flux_error * farthest + at_ends;
  for (Measured* own : {&momentum.total, &momentum.whole}) own->error += turned + of_size;
  if (momentum.earlier) momentum.earlier->error += turned + of_size;
  momentum.size.error += of_size + (momentum.earlier ? 0 : turned);
}

bool MomentumIntegral::refine(std::span<const Measured> rates, size_t most) {
  constexpr double negligible_part = 0.01;
  if (edges_.empty()) return false;
  std::vector<PanelSum> sums;
  double size = 0;
  for (size_t panel = 0; panel + 1 < edges_.size(); ++panel)
    size += sums.emplace_back(panel_sum(panel, rates)).size;
  const double negligible = negligible_part * tolerance_ * size / static_cast<double>(sums.size());
  std::vector<double> finer{edges_.front()};
  for (size_t panel = 0; panel < sums.size(); ++panel) {
    const double length = edges_[panel + 1] - edges_[panel];
    for (int k = 1; k < panel_splitting && sums[panel].of_rule > sums[panel].sum.error + negligible;
         ++k)
      finer.push_back(edges_[panel] + length * k / panel_splitting);
    finer.push_back(edges_[panel + 1]);
  }
  if (finer.size() == edges_.size() || (finer.size() - 1) * panel_points > most) return false;
  edges_ = std::move(finer);
  return true;
}

}  // namespace rwz
