// An eccentric inspiral. Beyond both of its ends the rates fade out smoothly, within about an
// orbit, and leave a geodesic: the field then has no junk at the start, and can be read up to the
// end.
#include <algorithm>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "server/core/motion/eccentric_rates.hpp"
#include "server/core/motion/geodesic.hpp"
#include "server/core/motion/inspiral_path.hpp"
#include "server/core/motion/orbit_shape.hpp"
#include "server/core/motion/slow_course.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// The fading is an error function. It is flat this many widths from its centre, and takes so many
// panels. Its width is this part of the time for a radian where the particle is; or, if that is
// less, of the time in which the orbit changes.
constexpr double fading_reach = 5;
constexpr int fading_panels = 16;
constexpr double fading_radians = 0.7;
constexpr double fading_part = 0.04;
// Away from it, the time in which the orbit changes grows by at least this part of the distance.
constexpr double fading_grading = 0.2;

Extended offset_of(const Slow::Values& now) { return now[Slow::p] - 6 - 2 * now[Slow::e]; }

// t − 4τ.
double delay_at(double r) { return r - 2 * std::log(2 * (r - 2) / (r * r)); }

class EccentricInspiral final : public InspiralPath {
 public:
  EccentricInspiral(double p, double e, double radial_phase, double mass_ratio, double tolerance,
                    const FluxSource& fluxes) {
    facts_.mass_ratio = mass_ratio;
    facts_.separatrix_offset = last_offset(mass_ratio);
    EccentricRates table(tolerance, fluxes);
    const Slow::Values start{p, e, 0, radial_phase};
    const Slow::Values end = follow(start, table);
    const long double duration = panels_.back().from + panels_.back().length;
    facts_.flux_orbits = table.orbits();
    fadings_ = {fade(start, 0, -1, radial_phase == 0 ? p / (1 + e) : radius_of(start), table),
                fade(end, duration, 1, radius_of(end), table)};
    for (const SlowPanel& panel : panels_) shapes_.push_back(shapes_on(panel));

    facts_.p = static_cast<double>(end[Slow::p]);
    facts_.e = static_cast<double>(end[Slow::e]);
    facts_.energy = static_cast<double>(energy_of(end[Slow::p], end[Slow::e]));
    facts_.angular_momentum = static_cast<double>(angular_momentum_of(end[Slow::p], end[Slow::e]));
    facts_.radial_phase = static_cast<double>(end[Slow::phase_r] - radial_phase);
    facts_.first_frequency = orbit_shape(p, e, 1)[0][1];
    facts_.last_frequency = orbit_shape(facts_.p, facts_.e, 1)[0][1];
    facts_.duration = {static_cast<double>(duration), static_cast<double>(end[Slow::lag])};
    const OrbitPoint last = at_time(duration).point;
    facts_.phase = {static_cast<double>(last.phi - at_time(0).point.phi),
                    phase_error_at(facts_.duration.value)};
    last_slice_ = last.tau;
  }

  // The slice's t depends on r. Each pass holds p and e as they are at a guess of that t.
  [[nodiscard]] PathPoint at(long double tau) const override {
    constexpr int most_passes = 40;
    const long double slice = 4 * tau;
    const auto [index, z, beyond] = locate(slice);
    double delay = delay_at(static_cast<double>(panels_[index].at(Slow::p, z)));
    std::optional<double> chi;
    for (int pass = 1;; ++pass) {
      const Moment now = moment_at(slice + delay);
      chi = anomaly(now, delay, chi);
      const double later = delay_at(now.radius(*chi)) - delay;
      delay += later;
      if (std::abs(later) * now.drift > 1e-15 && pass < most_passes) continue;
      PathPoint result = point_of(now, *chi);
      result.point.tau = tau;
      result.point.phi += now.shape[0][1] * later;
      for (const auto& [centre, width] : fadings_) {
        const double distance = std::abs(static_cast<double>(slice) + delay - centre);
        result.haste =
            std::max(result.haste,
                     4 / (width + fading_grading * std::max(distance - fading_reach * width, 0.0)));
      }
      return result;
    }
  }

  [[nodiscard]] PathPoint at_time(long double t) const override {
    const Moment now = moment_at(t);
    PathPoint result = point_of(now, anomaly(now, std::nullopt, std::nullopt));
    result.point.tau = t / 4 + height(result.point.sigma);
    return result;
  }

  [[nodiscard]] Interval radii_at(double tau) const override {
    const InspiralStage stage = stage_at(4 * tau);
    return {stage.p / (1 + stage.e), stage.p / (1 - stage.e)};
  }

  [[nodiscard]] long double last_slice(long double /*radius*/) const override {
    return last_slice_;
  }

  [[nodiscard]] InspiralStage stage_at(double t) const override {
    const auto [index, z, beyond] = locate(t);
    const Slow::Values now = panels_[index].all_at(z);
    const auto [radial, azimuthal] = shape_on(index, static_cast<double>(z), 1)[0];
    return {true,
            static_cast<double>(now[Slow::p]),
            static_cast<double>(now[Slow::e]),
            static_cast<double>(now[Slow::phase_phi] + azimuthal * beyond),
            static_cast<double>(now[Slow::phase_r] + radial * beyond),
            azimuthal};
  }

  [[nodiscard]] double time_error_at(double t) const override {
    return std::abs(slow_at(Slow::lag, t));
  }
  [[nodiscard]] double phase_error_at(double t) const override {
    const double e = slow_at(Slow::e, t);
    return time_error_at(t) * fastest_turning(slow_at(Slow::p, t) / (1 + e), e);
  }

 private:
  // The geodesic of one time.
  struct Moment {
    double p, e;
    double radial_phase;  // from −π to π
    long double phase_phi;
    double drift;  // a bound on the relative rate at which it changes
    OrbitShape shape;

    [[nodiscard]] double radius(double chi) const { return p / (1 + e * std::cos(chi)); }
  };
  struct Fading {
    double centre, width;
  };
  struct Place {
    size_t index;
    Extended z, beyond;  // the last is the time by which it lies outside all panels
  };

  // An error of e changes the frequencies, and the rate at which the orbit shrinks.
  [[nodiscard]] Slow::Values rates_at(const Slow::Values& now, bool all,
                                      const EccentricRates& table) const {
    const auto p = static_cast<double>(now[Slow::p]);
    const auto e = static_cast<double>(now[Slow::e]);
    const Drift drift = table.at(p, e);
    const double ratio = facts_.mass_ratio;
    if (!all) return {ratio * drift.p.value, ratio * e * drift.e.value};
    const auto [radial, azimuthal] = orbit_shape(p, e, 1)[0];
    const double sensitivity = e * (8 / (1 - e * e) + 4 / (p - 6));
    return {ratio * drift.p.value,
            ratio * e * drift.e.value,
            azimuthal,
            radial,
            std::abs(drift.p.error / drift.p.value) + sensitivity * now[Slow::e_error],
            ratio * e * drift.e.error};
  }

  // The time in which p − 6 − 2e, e or 1 − e would change by all of itself.
  [[nodiscard]] long double time_to_change(const Slow::Values& now,
                                           const EccentricRates& table) const {
    const Slow::Values rates = rates_at(now, false, table);
    return 1 / std::max(abs(rates[Slow::p] - 2 * rates[Slow::e]) / offset_of(now),
                        abs(rates[Slow::e]) / std::min(now[Slow::e], 1 - now[Slow::e]));
  }

  Slow::Values follow(Slow::Values now, EccentricRates& table) {
    const SlowRates rates = [&](double /*since*/, const Slow::Values& own, bool all) {
      return rates_at(own, all, table);
    };
    const auto load = [&](const Slow::Values& own) {
      const int before = table.orbits();
      table.load(static_cast<double>(own[Slow::p]), static_cast<double>(own[Slow::e]));
      return table.orbits() > before;
    };
    load(now);
    const double lead = inspiral_lead(static_cast<double>(now[Slow::p]), facts_.mass_ratio);
    long double t = 0;
    for (bool over = false; !over;) {
      // Short panels keep the digits of the phases near t = 0.
      SlowPanel panel = solve_panel(
          t, std::min(slow_stride * time_to_change(now, table), 10 * (t + lead)), now, rates);
      over = end_panel_at(
          [&](const Slow::Values& own) { return offset_of(own) - facts_.separatrix_offset; }, rates,
          panel);
      if (!isfinite(panel.at(Slow::p, 1)) || panels_.size() > 5000)
        throw NumericalFailure("the inspiral's fluxes do not take it to the separatrix");
      // A panel that has come onto a new tile is solved again.
      if (load(panel.all_at(0)) || load(panel.all_at(1))) {
        over = false;
        continue;
      }
      t += static_cast<long double>(panel.length);
      now = panels_.emplace_back(std::move(panel)).all_at(1);
      const Estimate rate =
          table.at(static_cast<double>(now[Slow::p]), static_cast<double>(now[Slow::e])).p;
      facts_.flux_error = std::max(facts_.flux_error, std::abs(rate.error / rate.value));
    }
    return now;
  }

  Fading fade(Slow::Values now, long double t, int direction, double radius,
              const EccentricRates& table) {
    const long double width = std::min(fading_radians * std::pow<long double>(radius, 1.5L),
                                       fading_part * time_to_change(now, table));
    const long double length = 2 * fading_reach * width / fading_panels;
    for (int k = 0; k < fading_panels; ++k) {
      std::map<double, Extended> parts_left;  // every pass asks at the same times
      const SlowRates rates = [&](double since, const Slow::Values& own, bool all) {
        const auto [left, is_new] = parts_left.try_emplace(since);
        if (is_new)
          left->second = std::erfc((k * length + std::abs(since)) / width - fading_reach) / 2;
        Slow::Values result = rates_at(own, all, table);
        for (const Slow::Member member : {Slow::p, Slow::e, Slow::lag, Slow::e_error})
          result.at(member) *= left->second;
        return result;
      };
      SlowPanel panel = solve_panel(t + direction * k * length, direction * length, now, rates);
      now = panel.all_at(1);
      panels_.insert(direction < 0 ? panels_.begin() : panels_.end(), std::move(panel));
    }
    return {static_cast<double>(t + direction * fading_reach * width), static_cast<double>(width)};
  }

  static double radius_of(const Slow::Values& now) {
    const auto p = static_cast<double>(now[Slow::p]);
    const auto e = static_cast<double>(now[Slow::e]);
    const auto phase = static_cast<double>(
        std::remainder(now[Slow::phase_r], 2 * std::numbers::pi_v<long double>));
    const Moment moment{p, e, phase, 0, 0, orbit_shape(p, e, shape_size(p, e))};
    return moment.radius(anomaly(moment, std::nullopt, std::nullopt));
  }

  // A Chebyshev series of shapes.
  static std::vector<OrbitShape> shapes_on(const SlowPanel& panel) {
    const ChebyshevPoints& points = slow_points();
    const auto number = [&](Slow::Member member, size_t k) {
      return static_cast<double>(panel.at(member, points[k]));
    };
    const size_t size = shape_size(number(Slow::p, 0), number(Slow::e, 0)) + 1;
    std::vector<OrbitShape> shapes;
    for (size_t k = 0; k < points.size(); ++k)
      shapes.push_back(orbit_shape(number(Slow::p, k), number(Slow::e, k), size));
    for (size_t n = 0; n < size; ++n) {
      for (size_t c = 0; c < 2; ++c) {
        const auto terms = points.series<double>([&](size_t k) { return shapes[k][n].at(c); });
        for (size_t k = 0; k < points.size(); ++k) shapes[k][n].at(c) = terms[k];
      }
    }
    return shapes;
  }

  [[nodiscard]] OrbitShape shape_on(size_t index, double z, size_t size) const {
    OrbitShape shape(size);
    std::array<double, 2> chebyshev{1, z};
    for (const OrbitShape& term : shapes_[index]) {
      for (size_t n = 0; n < size; ++n) {
        shape[n][0] += chebyshev[0] * term[n][0];
        shape[n][1] += chebyshev[0] * term[n][1];
      }
      chebyshev = {chebyshev[1], 2 * z * chebyshev[1] - chebyshev[0]};
    }
    return shape;
  }

  [[nodiscard]] Place locate(Extended t) const {
    const size_t index = panel_index(panels_, t);
    const Extended z = panels_[index].place(t);
    const Extended within = std::clamp(z, Extended(-1), Extended(1));
    return {index, within, (z - within) * panels_[index].length / 2};
  }

  [[nodiscard]] double slow_at(Slow::Member member, double t) const {
    const Place place = locate(t);
    return static_cast<double>(panels_[place.index].at(member, place.z));
  }

  [[nodiscard]] Moment moment_at(Extended t) const {
    constexpr Extended turn = 2 * pi_as<Extended>;
    const auto [index, z, beyond] = locate(t);
    const SlowPanel& panel = panels_[index];
    OrbitShape shape = shape_on(index, static_cast<double>(z), shapes_[index][0].size());
    const Extended radial = panel.at(Slow::phase_r, z) + shape[0][0] * beyond;
    const Extended azimuthal = panel.at(Slow::phase_phi, z) + shape[0][1] * beyond;
    return {static_cast<double>(panel.at(Slow::p, z)),
            static_cast<double>(panel.at(Slow::e, z)),
            static_cast<double>(radial - turn * std::rint(static_cast<double>(radial / turn))),
            azimuthal,
            std::min(slow_stride / std::abs(static_cast<double>(panel.length)), facts_.mass_ratio),
            std::move(shape)};
  }

  // Solves Kepler's equation: at the moment's own time, or on the slice that this delay puts it on.
  static double anomaly(const Moment& now, std::optional<double> delay,
                        std::optional<double> guess) {
    const double frequency = now.shape[0][0];
    const auto miss = [&](double chi) {
      const ShapePoint point = shape_at(now.shape, chi);
      std::pair result{point.phase - now.radial_phase, point.slope};
      if (!delay) return result;
      const double r = now.radius(chi);
      result.first -= frequency * (delay_at(r) - *delay);
      result.second -= frequency * (r * r - 8) * r / (r - 2) * now.e * std::sin(chi) / now.p;
      return result;
    };
    // A guess from just across apastron is a whole turn away.
    const double start =
        guess ? now.radial_phase + std::remainder(*guess - now.radial_phase, 2 * std::numbers::pi)
              : now.radial_phase + now.shape[1][0] * -std::sin(now.radial_phase);
    const double reach = 3 * std::numbers::pi;
    // The shift makes Boost's relative precision an absolute one.
    std::uintmax_t iterations = 100;
    return boost::math::tools::newton_raphson_iterate(
               [&](double shifted) { return miss(shifted - 2 * reach); }, start + 2 * reach, reach,
               3 * reach, 34, iterations) -
           2 * reach;
  }

  static PathPoint point_of(const Moment& now, double chi) {
    const double barrier = now.p - 3 - now.e * now.e;
    const double swing = now.e * std::cos(chi);
    return {{0, 2.0L * (1 + swing) / now.p,
             now.e * std::sin(chi) * std::sqrt((now.p - 6 - 2 * swing) / (now.p * barrier)),
             now.phase_phi + shape_at(now.shape, chi).wobble},
            now.p / std::sqrt(barrier)};
  }

  SlowPanels panels_;
  std::vector<std::vector<OrbitShape>> shapes_;  // for each panel
  std::array<Fading, 2> fadings_{};
  long double last_slice_ = 0;
};

}  // namespace

double last_offset(double mass_ratio) {
  return std::max(least_inspiral_offset, 5 * std::sqrt(mass_ratio));
}

std::shared_ptr<const InspiralPath> eccentric_inspiral(double p, double e, double radial_phase,
                                                       double mass_ratio, double tolerance,
                                                       const FluxSource& fluxes) {
  return std::make_shared<EccentricInspiral>(p, e, radial_phase, mass_ratio, tolerance, fluxes);
}

}  // namespace rwz
