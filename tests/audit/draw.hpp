// Seeded random numbers that are the same on every machine.
#pragma once

#include <cmath>
#include <random>

namespace audit {

// The standard fixes the engine's numbers, but not those of its distributions.
class Draw {
 public:
  Draw(unsigned seed, unsigned number) {
    std::seed_seq sequence{seed, number};
    engine_.seed(sequence);
  }
  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  double log_between(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  int from_to(int low, int high) { return static_cast<int>(between(low, high + 1)); }
  bool chance(double probability) { return between(0, 1) < probability; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace audit
