#include "server/core/motion/worldline.hpp"

#include <boost/math/tools/roots.hpp>

#include "rwz/errors.hpp"

namespace rwz {
namespace {

[[noreturn]] void refuse_window() { throw InvalidInput("this orbit has no window of time"); }

}  // namespace

long double zero_of(const std::function<long double(long double)>& function, long double low,
                    long double high) {
  std::uintmax_t iterations = 300;
  const auto bracket = boost::math::tools::toms748_solve(
      function, low, high, boost::math::tools::eps_tolerance<long double>(), iterations);
  return (bracket.first + bracket.second) / 2;
}

long double Worldline::tau_inbound(long double /*radius*/) const {
  throw InvalidInput("this orbit does not come in from infinity");
}

long double Worldline::tau_outbound(long double /*radius*/) const {
  throw InvalidInput("this orbit does not go out to infinity");
}

Interval Worldline::radii(const Interval& /*slices*/) const { refuse_window(); }
double Worldline::start_before(double /*tau*/, int /*l*/, double /*accuracy*/) const {
  refuse_window();
}
Forerunner Worldline::forerunner(double /*tau*/) const { refuse_window(); }

OrbitPoint Worldline::find_time(long double t, long double first, long double last) const {
  const auto miss = [&](long double tau) { return at(tau).time() - t; };
  return at(miss(last) <= 0 ? last : miss(first) >= 0 ? first : zero_of(miss, first, last));
}

}  // namespace rwz
