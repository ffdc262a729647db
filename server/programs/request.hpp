// A job's spec, checked and with its defaults filled in. The server trusts no client: all
// validation starts here.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rwz/solve.hpp"
#include "rwz/v1/spec.pb.h"
#include "server/programs/named_orbit.hpp"

namespace rwz::server {

/// The default on a trajectory or an inspiral: about what a table of twelve digits can meet.
inline constexpr double windowed_tolerance = 1e-7;

/// One mode to solve, with all that decides its numbers.
struct ModeRequest {
  std::string orbit_key;
  ModeOptions options;
};

/// What every kind of job shares.
struct Request {
  /// Throws InvalidInput.
  explicit Request(const v1::JobSpec& spec, double default_tolerance = 1e-10);

  /// For (l, |m|). From zero data, tau_max is set as fluxes need it.
  [[nodiscard]] ModeRequest mode_request(const NamedOrbit& orbit, const Mode& mode,
                                         Goal goal) const;
  /// The factor from our master function to the one asked for.
  [[nodiscard]] double normalization(const Mode& mode) const;
  /// The retarded times that totals and spectra are over; nothing if that is all time.
  [[nodiscard]] std::optional<Interval> window(const Orbit& orbit) const;
  /// Throws InvalidInput if it has zero initial data, which `what` cannot have.
  void require_steady_data(const char* what) const;
  [[nodiscard]] bool from_zero() const { return initial_data == InitialData::zero; }

  Field field = Field::gravity;
  std::vector<Mode> modes;  ///< empty if l is to be added until the sum converges
  /// The highest l and |m| of those, or of the job of which this one is a share.
  int highest_l = 0, highest_m = 0;
  bool listed = false;  ///< whether the modes are a list, and not all up to some l
  bool toolkit = false, teukolsky = false;
  double tolerance = 0;
  Scope scope = Scope::total;
  Precision precision = Precision::automatic;
  Scheme scheme;
  InitialData initial_data = InitialData::steady;
  std::optional<double> tau_max;         ///< as given
  std::optional<double> preset_tau_max;  ///< set if there is a preset
  v1::Range totals_range;                ///< as given
};

/// Every mode with first_l ≤ l ≤ last_l and m ≥ 0, in order.
std::vector<Mode> modes_between(Field field, int first_l, int last_l);

/// In their order, each once. Throws InvalidInput.
std::vector<Mode> listed_modes(Field field,
                               const google::protobuf::RepeatedPtrField<v1::Mode>& list);

/// Fills in what a range leaves out, and checks it. Throws InvalidInput.
Sampling resolve_range(const v1::Range& range, double start, double length, double step,
                       double bound);

/// The same for a range that by default lies within `usual`, on whole numbers of its step. One
/// with a single end, outside that, is short and keeps within `reach`.
Sampling sampling_within(v1::Range range, const Interval& usual, double step,
                         const Interval& reach);

/// About how many samples that would give, with this step unless the range has its own.
double samples_over(const v1::Range& range, const Interval& usual, double step);

std::string grid_name(GridKind grid);

}  // namespace rwz::server
