#include "server/core/accuracy/reading_stream.hpp"

#include <algorithm>
#include <cmath>

#include "server/core/accuracy/signal_criterion.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

constexpr size_t readings_per_report = 256;

}  // namespace

ReadingStream::ReadingStream(const ModeOptions& options, const ModeSolution& steady,
                             const Monitor& monitor)
    : options_(options), steady_(steady), monitor_(monitor) {
  if (demands_of(options).readings == Demands::Readings::never) return;
  allowed_ = channel_allowance(options, steady);
  // A static mode has no ∂tΨ to measure the junk's against.
  for (const size_t c : {boundary_channels + 1, boundary_channels + side_channels + 1}) {
    allowed_[c] = std::max(allowed_[c], allowed_[c - 1] * typical_frequency(options.orbit));
  }
}

void ReadingStream::add(const OrbitPoint& point, Reading reading) {
  Reading reference = read(options_.orbit, options_.mode, steady_, point);
  const auto expected = members(reference);
  const auto found = members(reading);
  // A waveform from zero data shows the junk on purpose, so it is judged where it ends.
  if (demands_of(options_).readings == Demands::Readings::at_samples) excess_ = {};
  for (size_t c = 0; c < found.size(); ++c) {
    found[c]->error = std::abs(found[c]->value - expected[c]->value) + expected[c]->error;
    // A signal's channels have a factor r f for each derivative in r.
    const int radial =
        c < boundary_channels ? 0 : std::max(static_cast<int>(c % side_channels) - 1, 0);
    excess_.add(place_of_channel(c), found[c]->error * std::pow(reading.r - 2, radial),
                allowed_[c]);
  }
  readings_.push_back(reading);
  if (readings_.size() == readings_per_report) flush();
}

void ReadingStream::flush() {
  if (!readings_.empty()) report(monitor_, {fraction, readings_});
  readings_.clear();
}

}  // namespace rwz
