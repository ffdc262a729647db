#pragma once

#include <string>
#include <vector>

#include "rwz/v1/results.pb.h"
#include "server/programs/request.hpp"

namespace rwz::server {

/// Collects the modes that miss their tolerance into a job's summary.
class Verdict {
 public:
  void add(const Mode& mode, const ModeSolution& solution);
  /// A failure to meet the tolerance that is not one mode's.
  void fail(std::string warning) { warnings_.push_back(std::move(warning)); }
  [[nodiscard]] bool met() const { return missed_ == 0 && warnings_.empty(); }
  [[nodiscard]] v1::Summary summary(const Request& request) const;

 private:
  [[nodiscard]] std::string advice(const Request& request) const;

  int missed_ = 0;
  Outcome at_infinity_ = Outcome::met, at_horizon_ = Outcome::met;  // the worst of any mode
  Mode worst_;
  double excess_ = 0;
  double table_excess_ = 0;  // of the worst mode
  std::vector<std::string> warnings_;
};

}  // namespace rwz::server
