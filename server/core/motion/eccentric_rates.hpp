// How fast p and e change, for ν = 1, anywhere outside the separatrix.
//
// With Δ = p − 6 − 2e and D = p − 3 − e², the radiated fluxes Ė and L̇ give (C. Cutler, D. Kennefick
// and E. Poisson, Phys. Rev. D 50 (1994) 3816)
//     ṗ = 2√D [p^(3/2) √((p−2)² − 4e²) Ė − (p−4)² L̇] / (Δ (Δ + 4e)),
//     2eė = (1 − 2D/p) ṗ − 2D L̇/L.
// Over their leading behaviour they are smooth in ln Δ and ln(e/(1−e)). That plane is cut into
// fixed tiles, and only those that an inspiral crosses are computed.
#pragma once

#include <array>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "rwz/inspiral.hpp"

namespace rwz {

/// No tile reaches closer to the separatrix.
inline constexpr double least_inspiral_offset = 0.05;

struct Drift {
  Estimate p, e;  ///< ṗ, and ė/e
};

class EccentricRates {
 public:
  /// `fluxes` must outlive it.
  EccentricRates(double tolerance, const FluxSource& fluxes);

  /// Computes the tile of this point, unless it has it.
  void load(double p, double e);
  /// From the nearest tile that is loaded, which serves a little way beyond its edges.
  [[nodiscard]] Drift at(double p, double e) const;
  [[nodiscard]] int orbits() const { return static_cast<int>(known_.size()); }

 private:
  struct Surface {
    std::vector<std::vector<double>> terms;  // [in e][in Δ]
    double error = 0;
  };
  using Place = std::array<double, 2>;  // tiles have whole numbers at their edges
  using Tile = std::array<Surface, 2>;

  [[nodiscard]] Drift interpolate(double p, double e) const;
  void load_tile(const Place& corner);

  int digits_;
  const FluxSource& fluxes_;
  std::map<Place, Tile> tiles_;
  std::set<std::pair<double, double>> known_;  // the p and e of all their points
};

}  // namespace rwz
