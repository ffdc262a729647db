#include "server/core/motion/table_worldline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rwz/limits.hpp"
#include "server/core/motion/extension.hpp"
#include "server/core/motion/geodesic.hpp"
#include "server/core/motion/sliced_table.hpp"
#include "server/core/motion/spline_worldline.hpp"

namespace rwz {
namespace {

// In τ: what an evolution needs of an extension beyond its window, for the hole's ringing to die.
constexpr double evolution_room = 160;
// The steps that interpolation needs beyond a window take more. So an extension is this many times
// as long as it can be asked for: much longer if its steps grow with its length.
constexpr double bound_room = 1.5;
constexpr double unbound_room = 20;
// A table is taken to end in a plunge if the horizon follows within this retarded time. A later
// one is not followed beyond the radius given.
constexpr double longest_plunge = 2000;
constexpr double last_radius = 3;
// The rival's acceleration is off by about as much as the fit's own.
constexpr double acceleration_margin = 3;
// A rival that is not timelike is made again with this part of its noise, up to so many times.
constexpr double weakening = 0.25;
constexpr int most_weakenings = 3;

class TableWorldline final : public SplineWorldline {
 public:
  TableWorldline(const SlicedTable& table, const ExtendedEnd& past, Spline spline)
      : SplineWorldline({std::move(spline), table.tau_origin(), table.phi_origin(), past.kind,
                         static_cast<double>(table.tau_origin() + past.settled)}),
        facts_(table.facts()),
        slices_(table.slices()) {
    facts_.past = past.kind;
    elements_.kind = OrbitKind::trajectory;
    course_.repetition = Repetition::windowed;
  }

  // A particle that was held on a circle to its last row is not plunging yet.
  void set_course(const ExtendedEnd& future, const TableEnd& last) {
    ends_forced_ = !last.force.empty();
    facts_.future = future.kind;
    const Momenta first = momenta(at(slices_.from));
    elements_.energy = first.energy;
    elements_.angular_momentum = first.angular_momentum;
    course_.usual = facts_.retarded_times;
    course_.reach = {reach_of(slices_.from, extent().from, facts_.past),
                     reach_of(slices_.to, extent().to, facts_.future)};
    if (future.kind == Extension::plunge) {
      const auto crossing = static_cast<double>(4 * tau_inbound(2));
      course_.falls_in = !last.circular && crossing < course_.usual.to + longest_plunge;
      course_.reach.to =
          course_.falls_in ? limits::max_time
                           : static_cast<double>(4 * tau_inbound(last_radius)) - evolution_room / 4;
      if (course_.falls_in) course_.usual.to = crossing + usual_ringdown;
      if (!course_.falls_in) facts_.future = Extension::bound;
    }
    course_.reach = {std::min(course_.reach.from, course_.usual.from),
                     std::max(course_.reach.to, course_.usual.to)};
    const Interval range = radii(slices_);
    course_.innermost = course_.falls_in ? 2 : std::max(range.from, 2.0);
    course_.outermost = range.to;
    course_.eccentricity = course_.falls_in ? 1 : (range.to - range.from) / (range.to + range.from);
    course_.typical_frequency = course_.falls_in ? plunge_frequency : fastest_change();
  }

  void set_rival(std::shared_ptr<TableWorldline> rival, double strength) {
    rival_strength_ = strength;
    rival->course_ = course_;
    rival->elements_ = elements_;
    double count = 0;
    for_each_interval(slices_, [&](double tau) {
      const auto [along, across] = acceleration(tau);
      const auto [rival_along, rival_across] = rival->acceleration(tau);
      facts_.acceleration = std::max(facts_.acceleration, std::hypot(along, across));
      facts_.acceleration_error = std::max(
          facts_.acceleration_error,
          acceleration_margin / strength * std::hypot(along - rival_along, across - rival_across));
      const OrbitPoint own = at(tau);
      const OrbitPoint other = rival->at(tau);
      roughness_ +=
          static_cast<double>(std::hypot(other.sigma / own.sigma - 1, other.phi - own.phi));
      ++count;
    });
    roughness_ /= count * strength;
    rival_ = std::move(rival);
  }

  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    return mirrored();
  }
  [[nodiscard]] const TableFacts* table() const override { return &facts_; }
  [[nodiscard]] std::shared_ptr<const Worldline> rival() const override { return rival_; }
  [[nodiscard]] double rival_strength() const override { return rival_strength_; }
  [[nodiscard]] bool ends_forced() const override { return ends_forced_; }
  [[nodiscard]] double roughness() const override { return roughness_; }

 private:
  [[nodiscard]] std::shared_ptr<const TableWorldline> mirrored() const {
    auto image = std::make_shared<TableWorldline>(*this);
    image->reflect();
    if (rival_) image->rival_ = rival_->mirrored();
    return image;
  }

  static double reach_of(double table_end, double extension_end, Extension kind) {
    const double length = std::abs(extension_end - table_end) /
                          (kind == Extension::bound ? bound_room : unbound_room);
    const double tau = table_end + std::copysign(std::max(length - evolution_room, 0.0),
                                                 extension_end - table_end);
    return std::clamp(4 * tau, -limits::max_time, limits::max_time);
  }

  // In t. A particle that hardly moves gets a tenth of a circular orbit's.
  [[nodiscard]] double fastest_change() const {
    long double fastest = 0.1L / std::pow(course_.innermost, 1.5L);
    for_each_interval(slices_, [&](double tau) {
      const OrbitPoint point = at(tau);
      fastest = std::max(fastest, angular_speed(point, momenta(point)));
    });
    return static_cast<double>(fastest);
  }

  TableFacts facts_;
  Interval slices_;  // of the rows
  std::shared_ptr<const TableWorldline> rival_;
  double rival_strength_ = 1;
  double roughness_ = 0;
  bool ends_forced_ = false;
};

PathSamples joined(const ExtendedEnd& past, const PathSamples& rows, const ExtendedEnd& future) {
  return {past.rows.size() + rows.count + future.rows.size(), [&past, rows, &future](size_t n) {
            if (n < past.rows.size()) return past.rows[past.rows.size() - 1 - n];
            n -= past.rows.size();
            return n < rows.count ? rows.sample(n) : future.rows[n - rows.count];
          }};
}

void require_timelike(const SlicedTable& table, const TableWorldline& worldline) {
  const std::optional<double> flaw = worldline.first_flaw();
  if (!flaw) return;
  throw InvalidInput(fmt::format(
      "near t = {:.6g} the trajectory is too coarse, too noisy or too fast to fit with a worldline "
      "that is slower than light; give more rows or more digits there",
      table.time_near(*flaw)));
}

}  // namespace

std::shared_ptr<const Worldline> table_worldline(Trajectory table) {
  const SlicedTable sliced(std::move(table));
  const TableEnd first = fit_end(sliced.rows(), -1);
  const TableEnd last = fit_end(sliced.rows(), 1);
  const ExtendedEnd past = extend(first);
  const ExtendedEnd future = extend(last);
  const auto worldline =
      std::make_shared<TableWorldline>(sliced, past, fit_path(joined(past, sliced.rows(), future)));
  require_timelike(sliced, *worldline);
  worldline->set_course(future, last);

  std::shared_ptr<TableWorldline> rival;
  double strength = 1;
  for (int weakened = 0; weakened <= most_weakenings && (!rival || rival->first_flaw());
       ++weakened) {
    strength = std::pow(weakening, weakened);
    const PathSamples shaken = sliced.shaken_rows(strength);
    const ExtendedEnd before = extend(rival_end(shaken, first, strength));
    const ExtendedEnd after = extend(rival_end(shaken, last, strength));
    rival = std::make_shared<TableWorldline>(
        sliced, before, fit_path_closer(joined(before, shaken, after), worldline->spline()));
  }
  require_timelike(sliced, *rival);
  worldline->set_rival(std::move(rival), strength);
  return worldline;
}

}  // namespace rwz
