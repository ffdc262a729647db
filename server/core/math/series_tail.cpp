#include "server/core/math/series_tail.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "server/core/math/extended.hpp"

namespace rwz {
namespace {

using Column = std::vector<Extended>;

Extended dot(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), Extended(0));
}

// The modes are solved apart, so their errors add in quadrature. This margin is for what they
// share. Measure on circular orbits, against tests/data/scalar_self_force.csv.
constexpr double shared_noise_margin = 2;

// The best of many fits may agree with its neighbours by accident. So its error is this many times
// its distance from them and from the higher fits, and at least this part of its distance from the
// same fit a quarter of the terms earlier. Measure sums that stop at each l against far longer
// ones, from r = 3.25 outward.
constexpr double neighbour_margin = 5;
constexpr double early_margin = 0.25;

double plain_noise(std::span<const Estimate> terms) {
  double sum = 0;
  double squares = 0;
  for (const Estimate& term : terms) {
    sum += term.error;
    squares += term.error * term.error;
  }
  return std::min(sum, shared_noise_margin * std::sqrt(squares));
}

// Orthogonalising the basis one function at a time gives the least-squares tail for each number of
// them, as weights on the terms from `first` on.
class TailWeights {
 public:
  TailWeights(int first, int last)
      : first_(first), last_(last), basis_(last - first + 1, 1), weights_(basis_.size()) {}

  [[nodiscard]] const Column& function() const { return basis_; }

  // Moves on to the next function, and returns its sum over l > last, which telescopes.
  Extended next_function() {
    const int n = ++count_;
    for (int l = first_; l <= last_; ++l)
      basis_[l - first_] /= (2 * l + 1) * (2 * l + 1) - 4 * n * n;
    Extended tail = Extended(last_ + 1) / (2 * n - 1);
    for (int j = 1 - n; j <= n; ++j) tail /= 2 * last_ + 1 + 2 * j;
    return tail;
  }

  const Column& with_one_more_function() {
    Extended tail = next_function();
    Column direction = basis_;
    for (int pass = 0; pass < 2; ++pass) {
      for (size_t k = 0; k < directions_.size(); ++k) {
        const Extended overlap = dot(direction, directions_[k]);
        for (size_t i = 0; i < direction.size(); ++i) direction[i] -= overlap * directions_[k][i];
        tail -= overlap * tails_[k];
      }
    }
    const Extended length = sqrt(dot(direction, direction));
    tails_.push_back(tail / length);
    for (size_t i = 0; i < direction.size(); ++i)
      weights_[i] += (direction[i] /= length) * tails_.back();
    directions_.push_back(std::move(direction));
    return weights_;
  }

 private:
  int first_, last_;
  int count_ = 0;
  Column basis_, weights_, tails_;
  std::vector<Column> directions_;
};

// The sum with 1, 2, … further functions fitted to the terms from `first` on. The truncation is
// as yet only what the known factors' errors leave.
std::vector<SeriesSum> fits(std::span<const Estimate> terms, std::span<const KnownFactor> known,
                            int first, int count) {
  Extended partial = 0;
  for (const Estimate& term : terms) partial += term.value;
  TailWeights tail(first, static_cast<int>(terms.size()) - 1);
  Column rest;
  for (const Estimate& term : terms.subspan(first)) rest.push_back(term.value);
  Extended doubt = 0;
  for (const auto& [factor, error] : known) {
    const Extended beyond = tail.next_function();
    partial += factor * beyond;
    doubt += error * abs(beyond);
    const Extended own = factor;
    for (size_t i = 0; i < rest.size(); ++i) rest[i] -= own * tail.function()[i];
  }
  const double noise = plain_noise(terms);
  std::vector<SeriesSum> sums;
  for (int n = 0; n < count; ++n) {
    const Column& weights = tail.with_one_more_function();
    Extended squares = 0;
    for (size_t i = 0; i < weights.size(); ++i) {
      // The weights alternate, so they magnify only the part of the errors that is not smooth in l.
      const Extended own = weights[i] * terms[first + i].error;
      squares += own * own;
    }
    sums.push_back({static_cast<double>(partial + dot(weights, rest)), static_cast<double>(doubt),
                    noise + static_cast<double>(sqrt(squares))});
  }
  return sums;
}

void improve(std::span<const Estimate> terms, std::span<const KnownFactor> known, double slowness,
             SeriesSum& best) {
  const int most_functions = known.empty() ? 14 : 7;
  const int last = static_cast<int>(terms.size()) - 1;
  const int back = std::max(last / 4, 4);
  for (int first = std::max(last / 3, 3); first + 4 <= last; first += 1 + last / 16) {
    const int count = std::min(last - first - 1, most_functions);
    const int early_first = std::max(first - back / 2, 1);
    const int early_count = std::min(count, last - back - early_first + 1);
    if (early_count < 1) continue;
    const std::vector<SeriesSum> sums = fits(terms, known, first, count);
    const std::vector<SeriesSum> shorter = fits(terms.first(last - 1), known, first - 1, count);
    const std::vector<SeriesSum> early =
        fits(terms.first(last + 1 - back), known, early_first, early_count);
    for (int n = 1; n + 1 < count; ++n) {
      SeriesSum sum = sums[n];
      const auto from = [&](const SeriesSum& other) { return std::abs(sum.value - other.value); };
      double distance = std::max({from(sums[n - 1]), from(sums[n + 1]), from(shorter[n])});
      for (int k = n + 2; k < count; ++k)
        distance = std::max(distance, from(sums[k]) - sums[k].noise);
      sum.truncation +=
          slowness * std::max(neighbour_margin * distance,
                              early_margin * from(early[std::min(n, early_count - 1)]));
      if (sum.estimate().error < best.estimate().error) best = sum;
    }
  }
}

}  // namespace

SeriesSum geometric_sum(std::span<const Estimate> terms) {
  SeriesSum sum;
  for (const Estimate& term : terms) sum.value += term.value;
  sum.noise = plain_noise(terms);
  // Three terms at a time, as any one of them may be passing through zero.
  const auto size_before = [&](size_t back) {
    double size = 0;
    for (size_t k = back; k < std::min(back + 3, terms.size()); ++k) {
      const Estimate& term = terms[terms.size() - 1 - k];
      size += std::max(std::abs(term.value) - term.error, 0.0);
    }
    return size;
  };
  const double last = size_before(0);
  const double ratio = last > 0 ? std::min(last / std::max(size_before(3), last), 0.99) : 0;
  sum.truncation = 3 * last * ratio / (1 - ratio);
  return sum;
}

SeriesSum fitted_sum(std::span<const Estimate> terms, std::span<const KnownFactor> known,
                     double slowness) {
  SeriesSum best = geometric_sum(terms);
  // With too few terms to fit, all that is known is that they fall as 1/l².
  best.truncation = 0;
  for (const Estimate& term : terms.last(std::min<size_t>(terms.size(), 3)))
    best.truncation += 2 * slowness * std::abs(term.value) * static_cast<double>(terms.size());
  improve(terms, known, slowness, best);
  // The series diverges, so at a low l its later terms do harm.
  if (known.size() > 2) improve(terms, known.first(2), slowness, best);
  return best;
}

}  // namespace rwz
