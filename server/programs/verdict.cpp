#include "server/programs/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rwz::server {
namespace {

std::string boundaries(bool infinity, bool horizon) {
  return fmt::format("{}{}{}", infinity ? " at infinity" : "", infinity && horizon ? " and" : "",
                     horizon ? " at the horizon" : "");
}

}  // namespace

std::string Verdict::advice(const Request& request) const {
  if (request.scheme.any())
    return "This scheme fails here: the errors are its distance from the automatic solution";
  if (request.from_zero()) return "Junk from the zero data is left: raise --tau-max";
  if (table_excess_ > excess_ / 2) {
    return "The trajectory's table is too coarse for it: the errors shown include what its "
           "rounding "
           "and its steps leave open, which grows beyond its ends. Give more digits or more rows, "
           "or a "
           "looser --tol";
  }
  const std::string hopeless =
      boundaries(at_infinity_ == Outcome::out_of_reach, at_horizon_ == Outcome::out_of_reach);
  if (hopeless.empty()) return "The errors shown are the best that the solver reached";
  const std::string other =
      boundaries(at_infinity_ == Outcome::missed, at_horizon_ == Outcome::missed);
  return fmt::format(
      "It is out of reach{} in any precision, as the wave there is too faint{}", hopeless,
      other.empty() || request.precision == Precision::extended
          ? ""
          : fmt::format("; --precision extended may reach it{}, in some ten times the time",
                        other));
}

void Verdict::add(const Mode& mode, const ModeSolution& solution) {
  if (solution.tolerance_met()) return;
  ++missed_;
  at_infinity_ = std::max(at_infinity_, solution.at_infinity);
  at_horizon_ = std::max(at_horizon_, solution.at_horizon);
  if (solution.excess > excess_) {
    excess_ = solution.excess;
    table_excess_ = solution.table_excess;
    worst_ = mode;
  }
}

v1::Summary Verdict::summary(const Request& request) const {
  v1::Summary summary;
  summary.set_tolerance_met(met());
  if (missed_ > 0) {
    const std::string where = boundaries(at_infinity_ != Outcome::met, at_horizon_ != Outcome::met);
    summary.add_warnings(fmt::format(
        "{} missed the tolerance {:g}{}; the worst is ({},{}), by a factor of {:.2g}. {}.",
        missed_ == 1 ? "1 mode" : fmt::format("{} modes", missed_), request.tolerance, where,
        worst_.l, worst_.m, excess_, advice(request)));
  }
  for (const std::string& warning : warnings_) summary.add_warnings(warning);
  return summary;
}

}  // namespace rwz::server
