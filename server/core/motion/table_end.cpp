#include "server/core/motion/table_end.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "server/core/math/linear_algebra.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again. Measure them with
// audit_tables.

// The rows that are fitted cover at most this much change, in radians or twice ln r; then half of
// that, and so on, until a force with few enough terms fits them.
constexpr double longest_change = 1.5;
constexpr int shortenings = 4;
constexpr size_t most_force_terms = 9;
constexpr size_t fewest_end_rows = 6;
constexpr size_t sparse_end_rows = 12;
constexpr size_t most_end_rows = 80;
// A fit is good at this many times the noise. One with more terms or fewer rows also follows the
// noise, so it must be better by the second factor.
constexpr double allowed_misfit = 2.5;
constexpr double least_improvement = 2;
constexpr double circular_spread = 4;  // of r, over the noise
// A force that is fitted on a short stretch must also fade quickly, which costs steps and elements.
// So the noise counts as at least this part of r, times the second number for each halving.
constexpr double least_end_noise = 3e-14;
constexpr double noise_per_shortening = 20;

double change_between(const PathSample& a, const PathSample& b) {
  const double r = std::max(std::min(a.r, b.r), 4.0);
  return std::max({std::abs(a.phi - b.phi), 2 * std::abs(std::log(a.r / b.r)),
                   4 * std::abs(a.tau - b.tau) / (r * std::sqrt(r))});
}

// From the end inward, with φ counted from the end's.
std::vector<PathSample> rows_near(const PathSamples& rows, int direction, int shortened) {
  const double change = std::ldexp(longest_change, -shortened);
  const double least_noise = least_end_noise * std::pow(noise_per_shortening, shortened);
  const auto inward = [&](size_t n) { return rows.sample(direction < 0 ? n : rows.count - 1 - n); };
  const PathSample end = inward(0);
  size_t count = std::min(fewest_end_rows, rows.count);
  while (count < rows.count && change_between(end, inward(count)) <= change) ++count;
  // Rows crowd together in τ near the horizon, so they are thinned by τ and not by their number.
  const double spacing = std::abs(inward(count - 1).tau - end.tau) / most_end_rows;
  std::vector<PathSample> result;
  for (size_t n = 0; n < count; ++n) {
    PathSample row = inward(n);
    if (n > 0 && count > most_end_rows && std::abs(row.tau - result.back().tau) < spacing) continue;
    row.phi -= end.phi;
    row.noise = std::max(row.noise, least_noise * row.r);
    result.push_back(row);
  }
  return result;
}

// From the chord to a row that is well clear of the noise.
MotionState rough_state(const std::vector<PathSample>& rows) {
  const PathSample& end = rows.front();
  const PathSample& other = *std::ranges::find_if(rows, [&](const PathSample& row) {
    return 8 * std::abs(row.tau - end.tau) >= std::abs(rows.back().tau - end.tau);
  });
  const double r = (end.r + other.r) / 2;
  const double radial = (other.r - end.r) / (other.tau - end.tau);
  const double angular = other.phi / (other.tau - end.tau);
  const double pace =
      1 / std::sqrt(std::max(proper_rate_squared(2 / r, radial, r * angular), 0.01));
  return {end.r, 0, radial * pace, r * r * angular * pace};
}

// The Gauss-Newton method, on the state and the terms of the force.
class EndFit {
 public:
  EndFit(const PathSamples& rows, int direction, int shortened)
      : rows_(rows_near(rows, direction, shortened)),
        phi_origin_(rows.sample(direction < 0 ? 0 : rows.count - 1).phi),
        end_{.tau = rows_.front().tau,
             .direction = direction,
             .state = rough_state(rows_),
             .shortened = shortened,
             .length = std::abs(rows_.back().tau - rows_.front().tau),
             .noise = 1,
             .circular = true,
             .force = {}} {
    for (const PathSample& row : rows_) {
      end_.noise = std::min(end_.noise, row.noise / row.r);
      end_.circular =
          end_.circular && std::abs(row.r - rows_.front().r) <= circular_spread * row.noise;
    }
    if (rows_.size() <= sparse_end_rows && !end_.circular) approach();
  }

  [[nodiscard]] bool can_add_term() const {
    return end_.force.size() < most_force_terms && end_.force.size() + 5 <= rows_.size();
  }
  void add_term() { end_.force.emplace_back(); }

  // From the rough state, a long way between sparse rows can lead the method astray. So it takes
  // in one more of them at a time.
  void approach() {
    const std::vector<PathSample> all = rows_;
    for (size_t count = 2; count < all.size(); ++count) {
      rows_.assign(all.begin(), all.begin() + static_cast<ptrdiff_t>(count));
      improve();
    }
    rows_ = all;
  }

  void improve() {
    constexpr int most_iterations = 12;
    std::vector<double> residuals = residuals_of(end_);
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const std::vector<double> step = least_squares(slopes(residuals), residuals);
      const double before = size_of(residuals);
      for (int halvings = 0; halvings < 5 && !(size_of(residuals) < before); ++halvings) {
        TableEnd trial = end_;
        for (size_t k = 0; k < step.size(); ++k) nudge(trial, k, -std::ldexp(step[k], -halvings));
        std::vector<double> found = residuals_of(trial);
        if (!(size_of(found) < before)) continue;
        end_ = std::move(trial);
        residuals = std::move(found);
      }
      if (!(size_of(residuals) < 0.9 * before)) break;
    }
    misfit_ = size_of(residuals);
  }

  /// Over the noise.
  [[nodiscard]] double misfit() const { return misfit_; }

  [[nodiscard]] TableEnd end() const {
    TableEnd end = end_;
    if (end.circular) set_circle(end.state);
    // A radial motion stays exactly radial.
    if (std::ranges::all_of(rows_, [](const PathSample& row) { return row.phi == 0; })) {
      end.state.phi = end.state.angular_momentum = 0;
      for (auto& term : end.force) term[1] = 0;
    }
    end.noise = std::fmin(end.noise * std::max(misfit_, 1.0), 1.0);
    end.state.phi += phi_origin_;
    return end;
  }

 private:
  static double size_of(const std::vector<double>& residuals) {
    double sum = 0;
    for (const double residual : residuals) sum += residual * residual;
    return std::sqrt(sum / static_cast<double>(residuals.size()));
  }

  // The mean radius, and the angular velocity that the fit gave. A geodesic would tie the two.
  void set_circle(MotionState& state) const {
    const double turning = state.angular_momentum / (state.r * state.r * state.pace());
    double offset = 0;
    for (const PathSample& row : rows_) offset += row.r - rows_.front().r;
    state.r = rows_.front().r + offset / static_cast<double>(rows_.size());
    state.angular_momentum = state.r * state.r * turning /
                             std::sqrt(proper_rate_squared(2 / state.r, 0.0, state.r * turning));
  }

  // In units that move the particle by about this part of r.
  void nudge(TableEnd& end, size_t unknown, double amount) const {
    const double r = rows_.front().r;
    const double speed = r / (4 * end.length);
    if (unknown == 0) end.state.r += amount * r;
    if (unknown == 1) end.state.phi += amount;
    if (unknown == 2) end.state.velocity += amount * speed;
    if (unknown == 3) end.state.angular_momentum += amount * speed * r;
    if (unknown >= 4)
      end.force[unknown / 2 - 2][unknown % 2] +=
          amount * speed / end.length * (unknown % 2 == 0 ? 1 : r);
  }

  [[nodiscard]] std::vector<double> residuals_of(const TableEnd& end) const {
    const Force force = [&](double beyond, const MotionState&) {
      return end.push(beyond * end.direction);
    };
    std::vector<double> result;
    MotionState state = end.state;
    double reached = 0;
    for (const PathSample& row : rows_) {
      move(state, force, reached, row.tau - end.tau);
      reached = row.tau - end.tau;
      result.insert(result.end(),
                    {(state.r - row.r) / row.noise, (state.phi - row.phi) * row.r / row.noise});
    }
    return result;
  }

  [[nodiscard]] Columns<double> slopes(const std::vector<double>& residuals) const {
    constexpr double change = 1e-7;
    Columns<double> columns;
    for (size_t k = 0; k < 4 + 2 * end_.force.size(); ++k) {
      TableEnd moved = end_;
      nudge(moved, k, change);
      std::vector<double>& column = columns.emplace_back(residuals_of(moved));
      for (size_t n = 0; n < column.size(); ++n) column[n] = (column[n] - residuals[n]) / change;
    }
    return columns;
  }

  std::vector<PathSample> rows_;
  double phi_origin_;
  TableEnd end_;
  double misfit_ = 0;
};

}  // namespace

Push TableEnd::push(double beyond) const {
  const double z = 1 + 2 * beyond / length;
  Push sum;
  std::array<double, 2> chebyshev{1, z};
  for (const auto& [radial, torque] : force) {
    sum.radial += radial * chebyshev[0];
    sum.torque += torque * chebyshev[0];
    chebyshev = {chebyshev[1], 2 * z * chebyshev[1] - chebyshev[0]};
  }
  return sum;
}

TableEnd fit_end(const PathSamples& rows, int direction) {
  std::optional<EndFit> best;
  const auto good = [&] { return best && best->misfit() <= allowed_misfit; };
  for (int shortened = 0; shortened <= shortenings && !good(); ++shortened) {
    for (EndFit fit(rows, direction, shortened);; fit.add_term()) {
      fit.improve();
      if (!best || !(fit.misfit() * least_improvement >= best->misfit())) best = fit;
      if (good() || !fit.can_add_term()) break;
    }
  }
  return best.value().end();
}

TableEnd rival_end(const PathSamples& shaken_rows, const TableEnd& end, double strength) {
  TableEnd result = end;
  if (!end.force.empty() || end.circular) {
    EndFit fit(shaken_rows, end.direction, end.shortened);
    for (size_t k = 0; k < end.force.size(); ++k) {
      fit.improve();
      fit.add_term();
    }
    fit.improve();
    // With the same terms it would share what the series leaves out. At the first row that hardly
    // matters beside the guess of the past.
    if (end.direction > 0 && !end.force.empty()) {
      fit.add_term();
      fit.improve();
    }
    result = fit.end();
    result.circular = end.circular;
  }
  MotionState& state = result.state;
  const double speed = 2 * strength * end.noise * state.r / end.length * state.pace();
  state.r *= 1 + 2 * strength * end.noise;
  state.velocity += std::copysign(speed, state.velocity);
  if (state.angular_momentum != 0)
    state.angular_momentum += std::copysign(speed * state.r, state.angular_momentum);
  return result;
}

}  // namespace rwz
