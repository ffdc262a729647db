// A mode's harmonics as events, for one orbit or for a row of a sweep.
#pragma once

#include <optional>

#include "rwz/harmonic_series.hpp"
#include "server/programs/mode_queue.hpp"

namespace rwz::server {

class HarmonicRequest {
 public:
  /// These two throw InvalidInput.
  HarmonicRequest(const v1::HarmonicsSpec& spec, const Request& request);
  static void require_bound(const Orbit& orbit);

  /// About how many times of a mode it reads.
  [[nodiscard]] double readings(const Orbit& orbit) const;

  /// From a mode that was solved for Goal::waveform.
  void emit(Run& run, const Request& request, const Orbit& orbit, const Mode& mode,
            const SolvedMode& solved) const;

 private:
  std::optional<HarmonicSpan> span_;
};

}  // namespace rwz::server
