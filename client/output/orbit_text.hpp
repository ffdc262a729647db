// All that the outputs need to know about the kind of an orbit.
#pragma once

#include <string>

#include "rwz/v1/results.pb.h"

namespace rwz::client {

/// Whether the orbit is retrograde, and its p and e do not show that.
inline bool is_retrograde(const v1::Geodesic& orbit) {
  return orbit.has_p() && orbit.angular_momentum() < 0;
}

/// For the comment lines above a table.
std::string orbit_text(const v1::Header& header);

/// The times that totals or spectra are over.
std::string range_line(const v1::TimeRange& range);

/// A plot's title: the field and the orbit, and the range that totals or spectra are over.
std::string title_of(const v1::Header& header);

bool has_horizon_waveform(const v1::Header& header);

/// Whether a self-force job has a result for each of several times.
bool force_varies(const v1::Header& header);

}  // namespace rwz::client
