#include "server/core/math/series_tail.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace rwz {
namespace {

using Column = std::vector<long double>;

long double dot(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0L);
}

// The modes are solved apart, so their errors add in quadrature. This margin is for what they
// share. Measure on circular orbits, against tests/data/scalar_self_force.csv.
constexpr double shared_noise_margin = 2;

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
  long double next_function() {
    const int n = ++count_;
    for (int l = first_; l <= last_; ++l)
      basis_[l - first_] /= (2 * l + 1) * (2 * l + 1) - 4 * n * n;
    long double tail = (last_ + 1.0L) / (2 * n - 1);
    for (int j = 1 - n; j <= n; ++j) tail /= 2 * last_ + 1 + 2 * j;
    return tail;
  }

  const Column& with_one_more_function() {
    long double tail = next_function();
    Column direction = basis_;
    for (int pass = 0; pass < 2; ++pass) {
      for (size_t k = 0; k < directions_.size(); ++k) {
        const long double overlap = dot(direction, directions_[k]);
        for (size_t i = 0; i < direction.size(); ++i) direction[i] -= overlap * directions_[k][i];
        tail -= overlap * tails_[k];
      }
    }
    const long double length = std::sqrt(dot(direction, direction));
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

// The sum with 1, 2, … further functions fitted to the terms from `first` on; no truncation yet.
std::vector<SeriesSum> fits(std::span<const Estimate> terms, std::span<const long double> known,
                            int first, int count) {
  long double partial = 0;
  for (const Estimate& term : terms) partial += term.value;
  TailWeights tail(first, static_cast<int>(terms.size()) - 1);
  Column rest;
  for (const Estimate& term : terms.subspan(first)) rest.push_back(term.value);
  for (const long double factor : known) {
    partial += factor * tail.next_function();
    for (size_t i = 0; i < rest.size(); ++i) rest[i] -= factor * tail.function()[i];
  }
  const double noise = plain_noise(terms);
  std::vector<SeriesSum> sums;
  for (int n = 0; n < count; ++n) {
    const Column& weights = tail.with_one_more_function();
    long double squares = 0;
    for (size_t i = 0; i < weights.size(); ++i) {
      // The weights alternate, so they magnify only the part of the errors that is not smooth in l.
      const long double own = weights[i] * terms[first + i].error;
      squares += own * own;
    }
    sums.push_back({static_cast<double>(partial + dot(weights, rest)), 0,
                    noise + static_cast<double>(std::sqrt(squares))});
  }
  return sums;
}

void improve(std::span<const Estimate> terms, std::span<const long double> known, SeriesSum& best) {
  const int most_functions = known.empty() ? 14 : 7;
  const int last = static_cast<int>(terms.size()) - 1;
  for (int first = std::max(last / 3, 3); first + 4 <= last; first += 1 + last / 16) {
    const int count = std::min(last - first - 1, most_functions);
    const std::vector<SeriesSum> sums = fits(terms, known, first, count);
    const std::vector<SeriesSum> shorter = fits(terms.first(last - 1), known, first - 1, count);
    for (int n = 1; n + 1 < count; ++n) {
      SeriesSum sum = sums[n];
      for (const double other : {sums[n - 1].value, sums[n + 1].value, shorter[n].value}) {
        sum.truncation = std::max(sum.truncation, 2 * std::abs(sum.value - other));
      }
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

SeriesSum fitted_sum(std::span<const Estimate> terms, std::span<const long double> known) {
  SeriesSum best = geometric_sum(terms);
  // With too few terms to fit, all that is known is that they fall as 1/l².
  best.truncation = 0;
  for (const Estimate& term : terms.last(std::min<size_t>(terms.size(), 3)))
    best.truncation += 2 * std::abs(term.value) * static_cast<double>(terms.size());
  improve(terms, known, best);
  // The series diverges, so at a low l its later terms do harm.
  if (known.size() > 2) improve(terms, known.first(2), best);
  return best;
}

}  // namespace rwz
