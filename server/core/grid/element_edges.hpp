// Where the elements' edges go.
//
// Widths are measured in ξ = 2 arsech √σ, which is ln(4/σ) far out and 2√(1−σ) near the horizon: in
// the near zone a mode varies as exp(±lξ). Away from the particle the error of the nodes at the
// edges is the square of the error inside, so elements there can be wider.
#pragma once

#include <functional>
#include <vector>

namespace rwz {

/// The width in ξ at which polynomials of this degree represent σ^±growth to `accuracy`.
double element_width(int degree, double growth, double accuracy);

/// The elements away from the particle, of which only the edges need be accurate.
struct FreeElements {
  int degree = 0;
  int l = 0;
  double accuracy = 0;  ///< relative
  /// A flux does not see the waves' phase, and a moving particle makes larger errors of its own.
  bool lenient = false;

  /// The width in ξ for a field that goes as σ^±growth.
  [[nodiscard]] double width(double growth) const;
  /// What is left of `growth` at this σ, in waves of this frequency in τ.
  [[nodiscard]] double growth_at(double growth, double sigma, double rate) const;
  /// The σ from which one element can carry such waves to infinity.
  [[nodiscard]] double last_edge(double rate) const;
};

struct EdgePlan {
  FreeElements free;
  double growth;             ///< l, and an allowance for the frequencies present
  double farthest, nearest;  ///< the range of σ that the particle covers
  /// The width in ξ of an element that holds the particle at σ.
  std::function<double(double)> particle_width;
  double lowest_rate;  ///< the lowest frequency in τ that matters at infinity
  double negligible;   ///< the field toward infinity is of no account below this σ
  /// The width in ξ that waves on their way in need at σ; empty if they need nothing more.
  std::function<double(double)> passing_width = {};
};

/// Ascending from 0 to 1.
std::vector<double> element_edges(const EdgePlan& plan);

}  // namespace rwz
