// How much of a running job's work is done, and how much is to come.
//
// Work is counted in estimated CPU seconds. Only their ratios matter, since the job's run measures
// how fast they go by. Nothing here is worked out until it is asked for, which a brief job never
// does.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "rwz/mode.hpp"

namespace rwz::server {

struct Outlook {
  /// A sum whose last l is left open.
  struct Sum {
    int l = 0;
    int expected_lmax = 0;
    double error = 0;  ///< relative, of the l before this one; 0 until it is known
    double tolerance = 0;
  };

  double done = 0;  ///< in this stage of the job
  double left = 0;  ///< in this stage and all later ones
  std::optional<Sum> sum = {};
};

/// Takes how many modes are finished beyond those that the program has taken, such as 1.5.
using Forecast = std::function<Outlook(double ahead)>;

/// Joins the forecasts of a job's stages into one.
class Stages {
 public:
  /// Ends the present stage and, unless `forecast` is empty, begins another.
  void begin(Forecast forecast);
  /// `done` includes the earlier stages. Between two stages nothing moves.
  const Outlook& outlook(double ahead);

 private:
  Forecast forecast_;
  double earlier_ = 0;
  Outlook last_;
};

/// The cost of the first so many items of a list, which may be endless, from a sample of them.
class CostTable {
 public:
  using Cost = std::function<double(size_t index)>;

  /// It asks for about `samples` costs among the first `count` items, and for none beyond `end`.
  CostTable(Cost cost, size_t count, size_t end, size_t samples = 256);
  /// The modes of a field in the order of l and then of m, which probably end at `lmax`.
  CostTable(Field field, int lmax, std::function<double(const Mode&)> cost);

  double before(double index);
  Outlook outlook(double done, double count);

 private:
  Cost cost_;
  size_t end_, stride_;
  std::vector<double> sums_{0};  // before each stride
};

/// How many modes with m ≥ 0 there are up to an l, which need not be whole.
double count_to(Field field, double lmax);

/// Where an open sum will end, from how its error has fallen so far.
class Convergence {
 public:
  /// How the error falls with l: smoothly and geometrically, as that of waves does; or in uneven
  /// steps and about as exp(−c√l), as what a fitted tail leaves does.
  enum class Fall { geometric, slowing };

  /// `guess` stands until enough l are known.
  Convergence(int guess, double tolerance, Fall fall = Fall::geometric)
      : guess_(guess), expected_(guess), tolerance_(tolerance), fall_(fall) {}

  /// The error of the sum up to the next l, over what the tolerance allows.
  void add(int l, double excess);

  /// While this l is being added.
  [[nodiscard]] int expected_lmax(int l) const;
  [[nodiscard]] Outlook::Sum at(int l) const;

 private:
  double guess_, expected_;
  double tolerance_;
  Fall fall_;
  // For each l: itself or its square root, and the logarithm of its excess.
  std::vector<double> places_, logs_;
};

}  // namespace rwz::server
