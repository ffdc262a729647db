#include "client/cluster/slurm.hpp"

#include <algorithm>
#include <numeric>

#include "tests/support.hpp"

namespace rwz::client {
namespace {

TEST(Slurm, TasksGetSimilarCostsAndEveryRowOnce) {
  EXPECT_TRUE(rc::check([] {
    const auto whole =
        *rc::gen::nonEmpty(rc::gen::container<std::vector<int>>(rc::gen::inRange(0, 1000)));
    const std::vector<double> costs(whole.begin(), whole.end());
    std::vector<int> seen(costs.size());
    std::vector<double> sums;
    for (const auto& group : share_out(costs, *rc::gen::inRange(1, 12))) {
      RC_ASSERT(!group.empty());
      sums.push_back(std::accumulate(group.begin(), group.end(), 0.0, [&](double sum, int k) {
        return sum + costs[k] * ++seen[k];
      }));
    }
    RC_ASSERT(seen == std::vector<int>(costs.size(), 1));
    const auto [least, most] = std::minmax_element(sums.begin(), sums.end());
    RC_ASSERT(*most - *least <= *std::max_element(costs.begin(), costs.end()));
  }));
}

}  // namespace
}  // namespace rwz::client
