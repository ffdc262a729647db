#include "server/core/motion/spline_worldline.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/core/kernels/on_lanes.hpp"
#include "server/core/motion/forerunner.hpp"
#include "server/core/motion/geodesic.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

constexpr double bands_per_e_fold = 16;
constexpr int looks_per_interval = 3;
// A fit to a coarse table can pass the speed of light between those looks. Its energy then changes
// by more than this part from one of them to the next, and the interval gets more of them.
constexpr double steady_energy = 0.02;
constexpr int looks_where_unsteady = 33;

size_t band_index(double r) {
  return static_cast<size_t>(std::clamp(std::log(r / 2), 0.0, 40.0) * bands_per_e_fold);
}

struct LocalMotion {
  explicit LocalMotion(const Spline::Local& local)
      : r(static_cast<long double>(local.origin[0]) + local.terms[0][0]) {
    const auto [radial, angular] = local.terms[1];
    const auto radius = static_cast<double>(r);
    const double sigma = 2 / radius;
    const double pace = 1 / std::sqrt(proper_rate_squared(sigma, radial, radius * angular));
    velocity = radial * pace;
    momenta = {(4 * (1 - sigma) + (1 - 2 * sigma * sigma) * radial) * pace,
               radius * radius * angular * pace};
  }

  long double r;
  double velocity;
  Momenta momenta{};
};

int looks_needed(const Spline& spline, size_t interval) {
  const auto energy = [&](double part) {
    const double x = std::lerp(spline.start(interval), spline.start(interval + 1), part);
    return LocalMotion(spline.at(x, 2)).momenta.energy;
  };
  const long double middle = energy(0.5);
  const bool steady =
      std::abs(energy(0) - middle) + std::abs(energy(1) - middle) < steady_energy * middle;
  return steady ? looks_per_interval : looks_where_unsteady;
}

}  // namespace

SplineWorldline::SplineWorldline(SplinePath path) : path_(std::move(path)) {
  stretches_.reserve(path_.spline.intervals());
  for (size_t k = 0; k < path_.spline.intervals() && !flaw_; ++k) survey(k);
  if (flaw_) return;
  // Waves keep their length on their way in.
  for (size_t k = bands_.size() - 1; k-- > 0;)
    bands_[k].detail = std::max(bands_[k].detail, bands_[k + 1].detail);
  last_outside_ = SplineWorldline::tau_inbound(2 + 1e-12L);
}

void SplineWorldline::survey(size_t interval) {
  const Spline& spline = path_.spline;
  const double length = spline.start(interval + 1) - spline.start(interval);
  Interval radii{std::numeric_limits<double>::infinity(), 0};
  Band worst;
  double detail = 0;
  const int looks = looks_needed(spline, interval);
  for (int k = 0; k < looks; ++k) {
    const double x = spline.start(interval) + length * k / (looks - 1);
    const Spline::Local local = spline.at(x, detail_order + 1);
    const LocalMotion motion(local);
    const auto r = static_cast<double>(motion.r);
    if (!(r > 0 && std::isfinite(motion.velocity) && (r < 2 || motion.momenta.energy > 0))) {
      if (!(r < 2 / plunge_end)) flaw_ = static_cast<double>(path_.tau_origin + x);
      continue;
    }
    // Between two looks r can turn, and so pass both.
    const double bulge = std::abs(local.terms[2][0]) * length * length / 8;
    radii = {std::min(radii.from, r - bulge), std::max(radii.to, r + bulge)};
    if (r < 2) continue;
    const auto [radial, angular] = local.terms[detail_order];
    const double own = std::hypot(radial / r, angular) * std::tgamma(detail_order + 1);
    const double advanced_rate = 1 + local.terms[1][0] * (1 + 2 / r) / 2;  // dv/4dτ
    detail = std::max(detail, own);
    worst.detail = std::max(worst.detail, own / std::pow(advanced_rate, detail_order));
    worst.doppler_factor = std::min(
        worst.doppler_factor, infall_squeezing(motion.momenta, 2 / r, std::abs(motion.velocity)));
  }
  if (radii.to == 0) radii = {1, 1};
  stretches_.push_back(
      {static_cast<float>(radii.from), static_cast<float>(radii.to), static_cast<float>(detail)});
  bands_.resize(std::max(bands_.size(), band_index(radii.to) + 1));
  for (size_t k = band_index(std::max(radii.from, 2.0)); k <= band_index(radii.to); ++k) {
    bands_[k] = {std::min(bands_[k].doppler_factor, worst.doppler_factor),
                 std::max(bands_[k].detail, worst.detail)};
  }
}

Interval SplineWorldline::extent() const {
  const Spline& spline = path_.spline;
  return {static_cast<double>(path_.tau_origin + spline.start(0)),
          static_cast<double>(path_.tau_origin + spline.start(spline.intervals()))};
}

Spline::Local SplineWorldline::local(long double tau, int terms) const {
  const Spline& spline = path_.spline;
  return spline.at(std::clamp<long double>(tau - path_.tau_origin, spline.start(0),
                                           spline.start(spline.intervals())),
                   terms);
}

size_t SplineWorldline::interval_of(double tau) const {
  return path_.spline.interval_of(static_cast<double>(tau - path_.tau_origin));
}

OrbitPoint SplineWorldline::at(long double tau) const {
  const Spline::Local here = local(tau, 2);
  const LocalMotion motion(here);
  return {tau, 2 / motion.r, motion.velocity, path_.phi_origin + here.origin[1] + here.terms[0][1]};
}

OrbitPoint SplineWorldline::at_time(long double t) const {
  return find_time(t, extent().from, last_outside_);
}

long double SplineWorldline::tau_inbound(long double radius) const {
  const auto miss = [&](long double tau) { return SplineWorldline::at(tau).radius() - radius; };
  long double inside = extent().to;
  if (miss(inside) >= 0) return inside;
  for (size_t k = stretches_.size(); k-- > 0;) {
    const long double earlier = path_.tau_origin + path_.spline.start(k);
    if (miss(earlier) >= 0) return zero_of(miss, earlier, inside);
    inside = earlier;
  }
  return inside;
}

template <class Real>
void SplineWorldline::expand_spline(WorldlineSeries<Real>& series,
                                    std::span<const OrbitPoint> points) const {
  const int terms = series.sigma.size();
  const Real scale = series.sigma[0];  // d/dτ over d/dy
  Series<Real> r(terms + 2, 2 / scale);
  Series<Real> phi(terms + 2);
  for (int lane = 0; lane < lanes_in<Real>; ++lane) {
    const Spline::Local here = local(point_in_lane(points, lane).tau, terms + 2);
    const Scalar<Real> step = 1 / in_lane(scale, lane);
    Scalar<Real> power = step;
    for (int n = 1; n < std::min(terms + 2, Spline::degree + 1); ++n, power *= step) {
      set_lane(r[n], lane, here.terms[n][0] * power);
      set_lane(phi[n], lane, here.terms[n][1] * power);
    }
  }
  const Series<Real> sigma = Series<Real>(terms + 1, 2) / r;
  const Series<Real> radial = r.derivative() * scale;
  const Series<Real> turning = phi.derivative() * r * scale;
  const Series<Real> squared = proper_rate_squared(sigma, radial, turning);
  Real first = 0;
  for (int lane = 0; lane < lanes_in<Real>; ++lane)
    set_lane(first, lane, 1 / sqrt(in_lane(squared[0], lane)));
  const Series<Real> pace = squared.inverse_root(first);
  const Series<Real> velocity = radial * pace;
  series.sigma.take(sigma);
  series.velocity.take(velocity);
  series.acceleration.take(velocity.derivative() * pace * scale);
  series.tau_rate.take(pace);
  series.phi_rate.take(phi.derivative());
  series.changing.emplace(typename WorldlineSeries<Real>::Changing{
      (sigma * -4 + 4) * pace + (sigma * sigma * -2 + 1) * velocity, r * turning * pace});
}

void SplineWorldline::expand(WorldlineSeries<Lanes>& series,
                             std::span<const OrbitPoint> points) const {
  kernels::on_lanes<Lanes>([&] { expand_spline(series, points); });
}

void SplineWorldline::expand(WorldlineSeries<Extended>& series,
                             std::span<const OrbitPoint> points) const {
  expand_spline(series, points);
}

Momenta SplineWorldline::momenta(const OrbitPoint& point) const {
  return LocalMotion(local(point.tau, 2)).momenta;
}

const SplineWorldline::Band& SplineWorldline::band_of(double sigma) const {
  return bands_[std::min(band_index(2 / sigma), bands_.size() - 1)];
}

double SplineWorldline::doppler_factor(double sigma) const { return band_of(sigma).doppler_factor; }
double SplineWorldline::detail_outside(double sigma) const { return band_of(sigma).detail; }

double SplineWorldline::detail(const Interval& slices) const {
  float most = 0;
  for (size_t k = interval_of(slices.from), last = interval_of(slices.to); k <= last; ++k)
    most = std::max(most, stretches_[k].detail);
  return most;
}

Interval SplineWorldline::radii(const Interval& slices) const {
  Interval result{std::numeric_limits<double>::infinity(), 0};
  for (size_t k = interval_of(slices.from), last = interval_of(slices.to); k <= last; ++k) {
    result = {std::min<double>(result.from, stretches_[k].least_radius),
              std::max<double>(result.to, stretches_[k].greatest_radius)};
  }
  return result;
}

// What is left of the change from the forerunner's grid must have time to fall in and come back.
double SplineWorldline::start_before(double tau, int /*l*/, double /*accuracy*/) const {
  const double settled = std::min(tau, path_.settled);
  return settled - static_cast<double>(at(settled).radius());
}

Forerunner SplineWorldline::forerunner(double tau) const {
  const OrbitPoint point = at(tau);
  const Momenta own = momenta(point);
  return path_.past == Extension::held ? circle_through(point, own.angular_momentum)
                                       : geodesic_through(point, own);
}

// With a = duʳ/ds less free fall, b = (dL/ds)/r and B = 1 + L²/r², the two parts of the proper
// acceleration are (B a − uʳ L b/r)/(E √B) and b/√B.
std::array<double, 2> SplineWorldline::acceleration(double tau) const {
  const OrbitPoint point = at(tau);
  const WorldlineSeries<Extended> line(*this, {&point, 1}, 2);
  const auto& [energy, momentum] = line.changing.value();
  const long double r = point.radius();
  const long double radial = line.acceleration[0] - free_fall<Extended>(momentum[0], point.sigma);
  const long double across = momentum[1] * point.sigma * line.tau_rate[0] / r;
  const long double barrier = 1 + square(momentum[0] / r);
  const long double scale = r * r / std::sqrt(barrier);
  return {static_cast<double>(
              scale * (barrier * radial - point.radial_velocity * momentum[0] * across / r) /
              energy[0]),
          static_cast<double>(scale * across)};
}

void SplineWorldline::for_each_interval(const Interval& slices,
                                        const std::function<void(double)>& visit) const {
  for (size_t k = interval_of(slices.from), last = interval_of(slices.to); k <= last; ++k) {
    const double middle = (path_.spline.start(k) + path_.spline.start(k + 1)) / 2;
    visit(std::clamp(static_cast<double>(path_.tau_origin + middle), slices.from, slices.to));
  }
}

void SplineWorldline::reflect() {
  path_.spline.negate(1);
  path_.phi_origin *= -1;
  elements_.angular_momentum = 0 - elements_.angular_momentum;
}

}  // namespace rwz
