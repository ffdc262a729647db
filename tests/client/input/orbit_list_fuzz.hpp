#pragma once

#include <string>

#include "client/input/orbit_list.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {

/// What must hold for any bytes: a refusal, or rows in order that survive the way to the server.
inline bool reads_soundly(const std::string& bytes) {
  try {
    v1::SweepSpec sweep;
    bool sound = sweep.ParseFromString(parse_orbit_list(bytes).sweep.SerializeAsString());
    int line = 0;
    for (const v1::SweepSpec::Row& row : sweep.rows()) {
      sound =
          sound && row.line() >= std::max(line, 1) && row.labels_size() == sweep.label_names_size();
      line = row.line();
    }
    return sound;
  } catch (const InvalidInput&) {
    return true;
  }
}

}  // namespace rwz::client
