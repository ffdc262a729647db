#include "server/programs/packed_signal.hpp"

#include <cmath>
#include <random>

#include "tests/support.hpp"

namespace rwz::server {
namespace {

// A wave, noise of this many bits, and a channel of zeros.
Signal rounded_signal(int samples, int bits, double unit) {
  Signal signal{{}, {}, {1e-7, 2e-7, 0}};
  std::mt19937_64 engine(samples);
  for (int n = 0; n < samples; ++n) {
    signal.tau.push_back(1e6 + 0.375 * n);
    const std::complex<double> wave = std::polar(1e8, 0.3 * n);
    const auto noise = [&] {
      return static_cast<double>(static_cast<std::int64_t>(engine()) >> (64 - bits));
    };
    signal.values.insert(signal.values.end(),
                         {unit * std::complex(std::rint(wave.real()), std::rint(wave.imag())),
                          unit * std::complex(noise(), noise()), 0});
  }
  return signal;
}

TEST(PackedSignal, ComesBackExactly) {
  for (const int samples : {2, 3, 17, 1000}) {
    for (const int bits : {1, 20, 46}) {
      const Signal signal = rounded_signal(samples, bits, std::ldexp(1.0, 10 - 3 * bits));
      v1::StoredResult::Signal stored;
      ASSERT_TRUE(pack(signal, stored) && well_packed(stored, 3));
      const Signal back = unpack(stored);
      EXPECT_TRUE(back.tau == signal.tau && back.values == signal.values &&
                  back.errors == signal.errors);
    }
  }
}

TEST(PackedSignal, IsSmallIfTheSignalIsSmooth) {
  v1::StoredResult::Signal stored;
  ASSERT_TRUE(pack(rounded_signal(1000, 1, 0x1p-30), stored));
  // A byte for τ and for each part of the noise, and two for each part of the wave.
  EXPECT_LT(stored.ByteSizeLong(), 7300);
}

TEST(PackedSignal, LeavesAloneWhatIsNotRounded) {
  v1::StoredResult::Signal stored;
  EXPECT_FALSE(pack(rounded_signal(100, 20, 1 / 3.0), stored));
  EXPECT_EQ(stored.ByteSizeLong(), 0);
}

TEST(PackedSignal, KnowsADamagedOne) {
  v1::StoredResult::Signal sound;
  ASSERT_TRUE(pack(rounded_signal(50, 20, 1), sound));
  EXPECT_FALSE(well_packed(sound, 4));
  const auto damaged = [&](auto change) {
    v1::StoredResult::Signal stored = sound;
    change(*stored.mutable_packed(1));
    return !well_packed(stored, 3);
  };
  EXPECT_TRUE(damaged([](auto& packed) { packed.add_differences(1); }));
  EXPECT_TRUE(damaged([](auto& packed) { packed.set_order(-1); }));
  EXPECT_TRUE(damaged([](auto& packed) { packed.set_order(1 << 30); }));
  EXPECT_TRUE(damaged([](auto& packed) { packed.set_unit(NAN); }));
}

}  // namespace
}  // namespace rwz::server
