// What one column's heading says, as people and their programs spell it.
#pragma once

#include <string>
#include <string_view>

namespace rwz::client {

enum class Meaning {
  // In the order of orbit_names.
  radius,
  p,
  e,
  energy,
  angular_momentum,
  periastron,
  apastron,
  velocity,
  impact_parameter,
  // These would change the physics, so their values are checked.
  spin,
  carter_constant,  ///< or anything else that is zero just on the equator
  inclination,
  cos_inclination,
  retrograde,
  prograde,
  tortoise,
  label
};

inline bool names_orbit(Meaning meaning) { return meaning <= Meaning::impact_parameter; }
bool is_length(Meaning meaning);
/// For a message, such as "angular_momentum" or "the spin".
std::string meaning_text(Meaning meaning);

struct ColumnName {
  std::string word;      ///< in lower case, without markup, blanks or '_'
  std::string unit;      ///< in its own case, likewise
  bool capital = false;  ///< whether the word had a capital E or L
  /// On its own. The letters e and l can mean something else beside other columns.
  Meaning meaning = Meaning::label;
};

ColumnName read_name(std::string_view text);

/// Whether a quantity in this unit is in units of M, or per unit of the small body's mass.
bool is_natural_unit(Meaning meaning, std::string_view unit);
/// Such as "km", "m" or "pc".
bool is_foreign_length(std::string_view unit);

}  // namespace rwz::client
