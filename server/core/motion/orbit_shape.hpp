// A bound geodesic in terms of its phases q_r = Ω_r t and q_φ = Ω_φ t. With r = p/(1 + e cos χ),
//     q_r = χ + Σ aₙ sin nχ,    φ = q_φ + Σ bₙ sin nχ.
// The coefficients are smooth in p and e, so an inspiral can interpolate them.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace rwz {

/// {Ω_r, Ω_φ}, and then {aₙ, bₙ} from n = 1 on.
using OrbitShape = std::vector<std::array<double, 2>>;

/// How many entries leave round-off.
size_t shape_size(double p, double e);

/// With one entry it gives the frequencies alone, in less time.
OrbitShape orbit_shape(double p, double e, size_t size);

/// q_r, its derivative in χ, and φ − q_φ.
struct ShapePoint {
  double phase, slope, wobble;
};
ShapePoint shape_at(const OrbitShape& shape, double chi);

}  // namespace rwz
