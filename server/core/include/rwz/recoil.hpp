// The linear momentum that the waves carry to infinity, as the complex number P = P_x + iP_y.
//
// It is the integral over the sphere of the energy flux times the direction. With ḣ_lm = ∂u(r
// h_lm), and over both signs of m (M. Ruiz et al., Gen. Rel. Grav. 40 (2008) 1705),
//     dP/du = (1/8π) Σ ḣ_lm (a_lm ḣ*_{l,m+1} + b_{l,−m} ḣ*_{l−1,m+1} − b_{l+1,m+1} ḣ*_{l+1,m+1}),
//     a_lm = √((l−m)(l+m+1))/(l(l+1)),    b_lm = √((l²−4)(l+m)(l+m−1)/(4l²−1))/2l.
// The scalar field has 1/2π for 1/8π, no a, and l² for l² − 4. P_z vanishes by symmetry.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "rwz/options.hpp"

namespace rwz {

struct RecoilRequest {
  Orbit orbit;
  Field field = Field::gravity;
  double tolerance = 1e-10;
  Sampling sampling = {};  ///< the retarded times of dP/du
  Interval window = {};    ///< of a windowed orbit: those that the total is over
};

struct RadiatedMomentum {
  Measured total;
  /// A merger's momentum goes round with the particle, on a circle that grows from nothing. If the
  /// window starts among those orbits, this is where on that circle.
  std::optional<Measured> earlier;
  Measured whole;  ///< their sum
  Estimate size;   ///< of that
  /// False if the window misses part of a merger, so that the sum is not its kick.
  bool complete = true;
};

/// Takes the modes with m ≥ 0 in the order of l and then of m. One that is left out counts as zero.
class RecoilSum {
 public:
  /// Throws InvalidInput if the times are too many to hold for modes up to this l.
  RecoilSum(RecoilRequest request, int lmax);
  RecoilSum(RecoilSum&&) noexcept;
  RecoilSum& operator=(RecoilSum&&) noexcept;
  ~RecoilSum();

  /// At how many times each mode is read, and the highest l for which they can all be held.
  [[nodiscard]] size_t times() const;
  [[nodiscard]] int highest_possible_l() const;

  /// Takes each piece in turn of a solution for Goal::waveform, which counts between its own
  /// `slices`. Returns whether it used the piece. `pulse` is called many times a second.
  bool add(const Mode& mode, const ModeSolution& piece, const std::function<void()>& pulse);
  /// After the last mode of an l. Returns false if the total turns out to need more times. The sum
  /// then has those, and has forgotten all modes.
  [[nodiscard]] bool finish_l();

  /// The largest |dP/du| that the last l added at any time.
  [[nodiscard]] double last_term() const;
  /// Whether higher l would add less than the tolerance of the largest sample and of the total, or
  /// less than their errors.
  [[nodiscard]] bool converged() const;
  /// By what factor they add more than that; infinite until there are terms enough to tell.
  [[nodiscard]] double shortfall() const;
  /// The total's error, with what higher l would add, over what the tolerance allows the kick. It
  /// leaves out the errors of an inspiral's worldline and of the earlier momentum.
  [[nodiscard]] double excess() const;

  /// With `open`, the errors include the estimate of what higher l would add. On an inspiral they
  /// include that of the worldline. An orbit that repeats has no total.
  [[nodiscard]] Measured sample(std::int64_t index, bool open) const;
  [[nodiscard]] std::optional<RadiatedMomentum> momentum(bool open) const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace rwz
