// What the jobs about the waves at infinity share: their times, and who sees them.
#pragma once

#include <complex>
#include <optional>

#include "rwz/v1/results.pb.h"
#include "server/programs/request.hpp"

namespace rwz::server {

/// The retarded times of a series. The constructors here throw InvalidInput.
struct WaveTimes {
  /// A default step suits the modes up to this m.
  WaveTimes(const v1::Range& range, const Request& request, const Orbit& orbit, int highest_m);

  [[nodiscard]] ModeRequest mode_request(const Request& request, const NamedOrbit& orbit,
                                         const Mode& mode) const;

  Sampling sampling;
  Interval asked;  ///< it may end after the last sample
};

/// The direction and the physical units, as far as a spec gives them.
struct Viewpoint {
  template <class Spec>
  Viewpoint(const Spec& spec, Field field, const Orbit& orbit)
      : Viewpoint(spec.has_observer() ? &spec.observer() : nullptr,
                  spec.has_binary() ? &spec.binary() : nullptr, field, orbit) {}

  void describe(v1::Header& header) const;
  /// What a mode's Ψ and that of its −m partner add to h₊ − i h×. Requires an observer.
  [[nodiscard]] Measured seen(const Mode& mode, const Measured& psi) const {
    return Weights(mode, observer.value()).of(psi);
  }
  [[nodiscard]] double strain_scale() const { return units ? units->strain_scale() : 1; }

  /// The same, for many values of one mode.
  class Weights {
   public:
    Weights(const Mode& mode, const v1::Observer& observer);
    [[nodiscard]] Measured of(const Measured& psi) const {
      return {own_ * psi.value + partner_ * mirrored(psi, m_).value,
              (std::abs(own_) + std::abs(partner_)) * psi.error};
    }

   private:
    int m_;
    std::complex<double> own_, partner_;
  };

  std::optional<v1::Observer> observer;
  std::optional<v1::PhysicalUnits> units;

 private:
  Viewpoint(const v1::Observer* direction, const v1::Binary* binary, Field field,
            const Orbit& orbit);
};

}  // namespace rwz::server
